#include "actors/client/name_actor.hpp"
#include "actors/process/ask.hpp"
#include "actors/process/error.hpp"
#include "onetrip/limits.hpp"
#include "onetrip/register_set.hpp"

namespace onetrip {
namespace {

/// The process keeps the timeout, since it knows how far an operation got. A blocked or distant
/// caller waits this much longer for its word.
constexpr std::chrono::milliseconds grace{500};

struct answer {
  caf::error error;
  named_reply reply = {};

  read_result as_read() const {
    if (error)
      return error;
    return std::optional<std::string>{reply.value.bytes()};
  }

  list_result as_list() && {
    if (error)
      return error;
    return name_page{std::move(reply.names),
                     reply.next.empty() ? std::nullopt : std::optional{reply.next}};
  }

  read_in_order_result as_read_many() const {
    if (error)
      return error;
    std::vector<std::optional<std::string>> values;
    values.reserve(reply.values.size());
    for (const auto& each : reply.values)
      values.emplace_back(each.bytes());
    return values;
  }

  write_result as_write() const { return error ? write_result{error} : write_result{}; }
};

/// One operation, for the process of a local register or for a cluster's session or node.
struct call {
  const caf::strong_actor_ptr& server;
  const std::optional<std::string>& name;
  request_kind kind;
  timeout_duration timeout;
  onetrip::value value = {};
  version seen = {};
  era_id era = 0;
  std::vector<std::string> names = {};
  name_range range = {};

  answer wait() const {
    answer result;
    with_request([&]<class Reply>(Reply*, auto request) {
      result = answer_in(ask<Reply>(server, std::move(request), patience()), is_write());
    });
    return result;
  }

  template <class Handler>
  void then(caf::scheduled_actor* self, Handler handler) const {
    with_request([&]<class Reply>(Reply*, auto request) {
      ask<Reply>(self, server, std::move(request), patience(),
                 [writes = is_write(), handler = std::move(handler)](caf::expected<Reply> got) {
                   handler(answer_in(std::move(got), writes));
                 });
    });
  }

private:
  bool is_write() const { return kind == request_kind::write; }
  std::chrono::nanoseconds patience() const { return bounded(timeout) + grace; }

  template <class Send>
  void with_request(Send send) const {
    if (name)
      send(static_cast<named_reply*>(nullptr),
           named_request{0, kind, *name, value, seen, bounded(timeout), false, era, names, range});
    else if (is_write())
      send(static_cast<write_reply*>(nullptr), write_request{value.copy(), bounded(timeout)});
    else
      send(static_cast<read_reply*>(nullptr), read_request{bounded(timeout)});
  }

  template <class Reply>
  static answer answer_in(caf::expected<Reply> got, bool is_write) {
    if (!got)
      return {translate(got.error(), is_write)};
    if constexpr (std::is_same_v<Reply, named_reply>)
      return {error_in(*got), std::move(*got)};
    else if constexpr (std::is_same_v<Reply, read_reply>)
      return {{}, {0, 0, {}, {}, value::of(std::move(got->value))}};
    else
      return {};
  }

  static caf::error error_in(const named_reply& reply) {
    const auto code = static_cast<errc>(reply.error);
    if (reply.error == 0)
      return {};
    return reply.cause.empty() ? make_error(code) : make_error(code, reply.cause);
  }

  /// Replaces CAF's own errors by ours.
  static caf::error translate(const caf::error& error, bool is_write) {
    if (error == caf::sec::request_receiver_down)
      return make_error(errc::process_down);
    if (errc_of(error))
      return error;
    if (error == caf::sec::socket_disconnected)
      return make_error(is_write ? errc::outcome_unknown : errc::process_down,
                        "the process or its node went away");
    return make_error(is_write ? errc::outcome_unknown : errc::no_majority,
                      "the process did not answer: " + describe(error));
  }
};

auto for_read(std::function<void(read_result)> then) {
  return [then = std::move(then)](const answer& got) { then(got.as_read()); };
}

auto for_write(std::function<void(write_result)> then) {
  return [then = std::move(then)](const answer& got) { then(got.as_write()); };
}

/// For a cluster's request that is not about one register.
const std::optional<std::string> no_single_name = "";

call list_call(const caf::strong_actor_ptr& server, const list_options& options,
               timeout_duration timeout) {
  call result{server, no_single_name, request_kind::list, timeout};
  result.range = {options.prefix, options.after,
                  static_cast<std::uint32_t>(std::min(options.limit, max_page_names + 1))};
  return result;
}

call read_many_call(const caf::strong_actor_ptr& server, std::vector<std::string> names,
                    timeout_duration timeout) {
  return {server, no_single_name,  request_kind::read_in_order, timeout, {}, {},
          0,      std::move(names)};
}

} // namespace

named_client register_set::at(std::string name) const {
  return {server_, std::move(name)};
}

list_result register_set::list(const list_options& options, timeout_duration timeout) const {
  return list_call(server_, options, timeout).wait().as_list();
}

void register_set::list(caf::scheduled_actor* self, const list_options& options,
                        std::function<void(list_result)> then, timeout_duration timeout) const {
  list_call(server_, options, timeout).then(self, [then = std::move(then)](answer got) {
    then(std::move(got).as_list());
  });
}

read_in_order_result register_set::read_in_order(std::vector<std::string> names,
                                                 timeout_duration timeout) const {
  return read_many_call(server_, std::move(names), timeout).wait().as_read_many();
}

void register_set::read_in_order(caf::scheduled_actor* self, std::vector<std::string> names,
                                 std::function<void(read_in_order_result)> then,
                                 timeout_duration timeout) const {
  read_many_call(server_, std::move(names), timeout)
    .then(self, [then = std::move(then)](const answer& got) { then(got.as_read_many()); });
}

client::client(const register_actor& handle) : process_(untyped(handle)) {
  if (!handle)
    throw std::invalid_argument{"a client needs a handle that is not null"};
}

register_actor client::handle() const {
  if (!name_)
    return caf::actor_cast<register_actor>(process_);
  return spawn_name_actor(named_client{process_, *name_}, process_);
}

read_result client::read(timeout_duration timeout) const {
  return call{process_, name_, request_kind::read, timeout}.wait().as_read();
}

write_result client::write(std::string bytes, timeout_duration timeout) const {
  return call{process_, name_, request_kind::write, timeout, value{std::move(bytes)}}
    .wait()
    .as_write();
}

void client::read(caf::scheduled_actor* self, std::function<void(read_result)> then,
                  timeout_duration timeout) const {
  call{process_, name_, request_kind::read, timeout}.then(self, for_read(std::move(then)));
}

void client::write(caf::scheduled_actor* self, std::string bytes,
                   std::function<void(write_result)> then, timeout_duration timeout) const {
  call{process_, name_, request_kind::write, timeout, value{std::move(bytes)}}.then(
    self, for_write(std::move(then)));
}

write_result named_client::erase(timeout_duration timeout) const {
  return call{process_, name_, request_kind::write, timeout}.wait().as_write();
}

void named_client::erase(caf::scheduled_actor* self, std::function<void(write_result)> then,
                         timeout_duration timeout) const {
  call{process_, name_, request_kind::write, timeout}.then(self, for_write(std::move(then)));
}

struct watcher::state {
  caf::strong_actor_ptr server;
  std::optional<std::string> name;
  /// That of the value handed out last.
  std::optional<version> seen;
  era_id era = 0;

  call next(timeout_duration timeout) const {
    return {server,  name, seen ? request_kind::watch : request_kind::read,
            timeout, {},   seen.value_or(version{}),
            era};
  }

  read_result note(const answer& got) {
    if (!got.error) {
      seen = got.reply.version;
      era = got.reply.era;
    }
    return got.as_read();
  }
};

watcher named_client::watch() const {
  return watcher{std::make_shared<watcher::state>(watcher::state{process_, name_, std::nullopt})};
}

read_result watcher::next(timeout_duration timeout) {
  return state_->note(state_->next(timeout).wait());
}

void watcher::next(caf::scheduled_actor* self, std::function<void(read_result)> then,
                   timeout_duration timeout) {
  state_->next(timeout).then(self, [shared = state_, then = std::move(then)](const answer& got) {
    then(shared->note(got));
  });
}

} // namespace onetrip

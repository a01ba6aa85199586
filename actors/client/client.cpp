#include "actors/process/error.hpp"
#include "actors/process/process.hpp"
#include "messages/remote_serialization.hpp"
#include "onetrip/limits.hpp"
#include "onetrip/register_set.hpp"

#include <caf/scheduled_actor.hpp>
#include <caf/scoped_actor.hpp>

namespace onetrip {
namespace {

using std::chrono::nanoseconds;

/// The process keeps the timeout, since it knows how far an operation got. A blocked caller waits
/// this much longer for its word, in case the scheduler is too busy to run it.
constexpr std::chrono::milliseconds grace{500};

/// Zero, which the process refuses, for all that is not above zero.
nanoseconds bounded(timeout_duration timeout) {
  if (timeout > timeout_duration::zero())
    return timeout < no_timeout ? std::chrono::ceil<nanoseconds>(timeout) : no_timeout;
  return nanoseconds::zero();
}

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

  write_result as_write() const { return error; }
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
    const auto limit = bounded(timeout);
    const caf::scoped_actor self{*server->home_system};
    const auto id = send_from(self.ptr());
    if (limit < no_timeout)
      self->request_response_timeout(
        caf::duration{std::chrono::ceil<std::chrono::milliseconds>(limit + grace)}, id);
    answer result;
    caf::blocking_actor::accept_one_cond once;
    auto behavior = handlers([&](answer got) { result = std::move(got); });
    self->varargs_receive(once, id.response_id(), behavior);
    return result;
  }

  /// What `self->request(...).then(...)` does, for an actor of any type.
  template <class Handler>
  void then(caf::scheduled_actor* self, Handler handler) const {
    self->add_multiplexed_response_handler(send_from(self).response_id(),
                                           handlers(std::move(handler)));
  }

private:
  caf::message_id send_from(caf::local_actor* self) const {
    const auto id = self->new_request_id(caf::message_priority::normal);
    const auto send = [&](auto request) {
      server->enqueue(caf::make_mailbox_element(self->ctrl(), id, {}, std::move(request)),
                      self->context());
    };
    if (name)
      send(named_request{0, kind, *name, value, seen, bounded(timeout), false, era, names, range});
    else if (kind == request_kind::write)
      send(write_request{value, bounded(timeout)});
    else
      send(read_request{bounded(timeout)});
    return id;
  }

  template <class Handler>
  caf::behavior handlers(Handler handler) const {
    // Shared, so that what it captures is not copied for each kind of answer.
    const auto shared = std::make_shared<Handler>(std::move(handler));
    return {
      [shared](const operation_reply& reply) {
        (*shared)({{}, {0, 0, {}, {}, reply.value}});
      },
      [shared](named_reply& reply) {
        (*shared)({error_in(reply), std::move(reply)});
      },
      [shared, is_write = kind == request_kind::write](const caf::error& error) {
        (*shared)({translate(error, is_write)});
      },
    };
  }

  static caf::error error_in(const named_reply& reply) {
    const auto code = static_cast<errc>(reply.error);
    if (reply.error == 0)
      return {};
    return reply.cause.empty() ? make_error(code) : make_error(code, reply.cause);
  }

  /// Replaces CAF's own errors by ours.
  static caf::error translate(const caf::error& error, bool is_write) {
    // The server is a local actor, which bounces only the requests that it never saw.
    if (error == caf::sec::request_receiver_down)
      return make_error(errc::process_down);
    if (errc_of(error))
      return error;
    return make_error(is_write ? errc::outcome_unknown : errc::no_majority,
                      "the process did not answer: " + to_string(error));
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

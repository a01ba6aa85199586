#include "actors/client/call.hpp"
#include "actors/client/name_actor.hpp"
#include "onetrip/register_set.hpp"

namespace onetrip {
namespace {

using server_handle = caf::strong_actor_ptr;

auto read_call(const server_handle& process, timeout_duration timeout) {
  return call_process<read_reply>(process, read_request{bounded(timeout)}, [](read_reply& got) {
    return read_result{std::move(got.value)};
  });
}

auto write_call(const server_handle& process, std::string bytes, timeout_duration timeout) {
  return call_process<write_reply>(process, write_request{std::move(bytes), bounded(timeout)},
                                   [](write_reply) { return write_result{}; });
}

auto read_call(const server_handle& server, const std::string& name, timeout_duration timeout) {
  return call_cluster<value_found>(
    server, read_name{name}, timeout,
    [](const value_found& found, era_id) { return read_result{found.value.copy()}; });
}

auto write_call(const server_handle& server, write_name write, timeout_duration timeout) {
  return call_cluster<write_done>(server, std::move(write), timeout,
                                  [](write_done, era_id) { return write_result{}; });
}

auto list_call(const server_handle& server, const list_options& options, timeout_duration timeout) {
  const auto limit = static_cast<std::uint32_t>(std::min(options.limit, max_page_names + 1));
  return call_cluster<names_found>(server, list_names{{options.prefix, options.after, limit}},
                                   timeout, [](names_found& page, era_id) -> list_result {
                                     return name_page{std::move(page.names),
                                                      page.next.empty() ? std::nullopt
                                                                        : std::optional{page.next}};
                                   });
}

auto read_in_order_call(const server_handle& server, std::vector<std::string> names,
                        timeout_duration timeout) {
  const auto copy_all = [](const values_found& found, era_id) -> read_in_order_result {
    std::vector<std::optional<std::string>> values;
    values.reserve(found.values.size());
    for (const auto& each : found.values)
      values.push_back(each.copy());
    return values;
  };
  return call_cluster<values_found>(server, read_names{std::move(names)}, timeout, copy_all);
}

} // namespace

named_client register_set::at(std::string name) const {
  return {server_, std::move(name)};
}

list_result register_set::list(const list_options& options, timeout_duration timeout) const {
  return list_call(server_, options, timeout).wait();
}

void register_set::list(caf::scheduled_actor* self, const list_options& options,
                        std::function<void(list_result)> then, timeout_duration timeout) const {
  list_call(server_, options, timeout).then(self, std::move(then));
}

read_in_order_result register_set::read_in_order(std::vector<std::string> names,
                                                 timeout_duration timeout) const {
  return read_in_order_call(server_, std::move(names), timeout).wait();
}

void register_set::read_in_order(caf::scheduled_actor* self, std::vector<std::string> names,
                                 std::function<void(read_in_order_result)> then,
                                 timeout_duration timeout) const {
  read_in_order_call(server_, std::move(names), timeout).then(self, std::move(then));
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
  return name_ ? read_call(process_, *name_, timeout).wait() : read_call(process_, timeout).wait();
}

write_result client::write(std::string bytes, timeout_duration timeout) const {
  if (name_)
    return write_call(process_, write_name{*name_, value{std::move(bytes)}}, timeout).wait();
  return write_call(process_, std::move(bytes), timeout).wait();
}

void client::read(caf::scheduled_actor* self, std::function<void(read_result)> then,
                  timeout_duration timeout) const {
  if (name_)
    read_call(process_, *name_, timeout).then(self, std::move(then));
  else
    read_call(process_, timeout).then(self, std::move(then));
}

void client::write(caf::scheduled_actor* self, std::string bytes,
                   std::function<void(write_result)> then, timeout_duration timeout) const {
  if (name_)
    write_call(process_, write_name{*name_, value{std::move(bytes)}}, timeout)
      .then(self, std::move(then));
  else
    write_call(process_, std::move(bytes), timeout).then(self, std::move(then));
}

write_result named_client::erase(timeout_duration timeout) const {
  return write_call(process_, write_name{name_.value(), {}}, timeout).wait();
}

void named_client::erase(caf::scheduled_actor* self, std::function<void(write_result)> then,
                         timeout_duration timeout) const {
  write_call(process_, write_name{name_.value(), {}}, timeout).then(self, std::move(then));
}

struct watcher::state : std::enable_shared_from_this<state> {
  state(server_handle handle, const std::string& watched)
    : server(std::move(handle)), name(watched), next_request(read_name{watched}) {}

  auto next(timeout_duration timeout) {
    return call_cluster<value_found>(
      server, next_request, timeout,
      [self = shared_from_this()](const value_found& found, era_id era) {
        self->next_request = watch_name{self->name, found.version, era, !found.value.bytes()};
        return read_result{found.value.copy()};
      });
  }

  server_handle server;
  std::string name;
  request_body next_request;
};

watcher named_client::watch() const {
  return watcher{std::make_shared<watcher::state>(process_, name_.value())};
}

read_result watcher::next(timeout_duration timeout) {
  return state_->next(timeout).wait();
}

void watcher::next(caf::scheduled_actor* self, std::function<void(read_result)> then,
                   timeout_duration timeout) {
  state_->next(timeout).then(self, std::move(then));
}

} // namespace onetrip

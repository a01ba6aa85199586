#include "onetrip/client.hpp"

#include "actors/process/process.hpp"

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

template <class Result>
Result success(const operation_reply& reply) {
  if constexpr (std::is_same_v<Result, read_result>)
    return std::optional<std::string>{reply.value.bytes()};
  else
    return {};
}

/// Replaces CAF's own errors by ours.
template <class Result>
Result failure(const caf::error& error) {
  // A local actor bounces only the requests that it never saw.
  if (error == caf::sec::request_receiver_down)
    return make_error(errc::process_down);
  if (error.category() == make_error(errc::busy).category())
    return error;
  const auto code =
    std::is_same_v<Result, write_result> ? errc::outcome_unknown : errc::no_majority;
  return make_error(code, "the process did not answer: " + to_string(error));
}

template <class Result, class Request>
Result ask_and_wait(const caf::strong_actor_ptr& process, const Request& request) {
  const auto patience =
    request.timeout >= no_timeout
      ? caf::duration{caf::infinite}
      : caf::duration{std::chrono::ceil<std::chrono::milliseconds>(request.timeout + grace)};
  Result result{make_error(errc::outcome_unknown)};
  const caf::scoped_actor self{*process->home_system};
  self->request(caf::actor_cast<register_actor>(process), patience, request)
    .receive([&](const operation_reply& reply) { result = success<Result>(reply); },
             [&](caf::error& error) { result = failure<Result>(error); });
  return result;
}

/// What `self->request(...).then(...)` does, for an actor of any type.
template <class Result, class Request>
void ask(caf::scheduled_actor* self, const caf::strong_actor_ptr& process, Request request,
         std::function<void(Result)> then) {
  // Shared, so that what `then` captures is not copied for the second handler.
  const auto handler = std::make_shared<decltype(then)>(std::move(then));
  const auto id = self->new_request_id(caf::message_priority::normal);
  self->add_multiplexed_response_handler(
    id.response_id(),
    {[handler](const operation_reply& reply) { (*handler)(success<Result>(reply)); },
     [handler](caf::error& error) { (*handler)(failure<Result>(error)); }});
  process->enqueue(caf::make_mailbox_element(self->ctrl(), id, {}, std::move(request)),
                   self->context());
}

} // namespace

read_result client::read(timeout_duration timeout) const {
  return ask_and_wait<read_result>(process_, read_request{bounded(timeout)});
}

write_result client::write(std::string bytes, timeout_duration timeout) const {
  return ask_and_wait<write_result>(process_,
                                    write_request{value{std::move(bytes)}, bounded(timeout)});
}

void client::read(caf::scheduled_actor* self, std::function<void(read_result)> then,
                  timeout_duration timeout) const {
  ask(self, process_, read_request{bounded(timeout)}, std::move(then));
}

void client::write(caf::scheduled_actor* self, std::string bytes,
                   std::function<void(write_result)> then, timeout_duration timeout) const {
  ask(self, process_, write_request{value{std::move(bytes)}, bounded(timeout)}, std::move(then));
}

} // namespace onetrip

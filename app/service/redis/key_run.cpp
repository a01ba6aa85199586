#include "app/service/redis/key_run.hpp"

#include "actors/process/error.hpp"
#include "app/service/redis/integer.hpp"

namespace onetrip::redis {

template <class Handler>
auto key_run::while_wanted(Handler handle) {
  return [owner = weak_from_this(), handle = std::move(handle)](const auto& answer) mutable {
    if (const auto self = owner.lock())
      handle(answer);
  };
}

void key_run::start(single_update step) {
  const std::string_view overflow = std::holds_alternative<update::add>(step.wanted.change)
                                      ? "ERR increment or decrement would overflow"
                                      : string_too_long;
  std::optional<std::string> fallback;
  if (step.is_write_before_upgrade)
    fallback = std::get<update::set_value>(step.wanted.change).bytes;
  auto on_outcome = [this, answer = step.answer, overflow,
                     fallback = std::move(fallback)](const update_result& done) mutable {
    if (done)
      answer(*done, reply_);
    else if (done.error() == errc::not_a_number)
      reply_.error(not_an_integer);
    else if (done.error() == errc::overflow)
      reply_.error(overflow);
    else if (done.error() == errc::needs_upgrade && fallback)
      return write_instead(std::move(*fallback));
    else
      return then_(done.error());
    finish();
  };
  node_.apply(key_, std::move(step.wanted), node_.timeout(), while_wanted(std::move(on_outcome)));
}

void key_run::write_instead(std::string value) {
  node_.write(key_, std::move(value), std::nullopt, while_wanted([this](const write_result& done) {
                if (!done)
                  return then_(done.error());
                reply_.status("OK");
                finish();
              }));
}

void key_run::start(key_rule rule) {
  rule_ = std::move(rule);
  node_.look(key_, while_wanted([this](const reading_result& found) {
               found ? attempt(*found) : then_(found.error());
             }));
}

// NOLINTBEGIN(misc-no-recursion): each call only starts an operation that completes later
void key_run::attempt(const reading& found) {
  reply_.bytes.clear();
  auto wanted = rule_(found, reply_);
  if (!wanted)
    return finish();
  wanted->condition = update::if_unchanged{found.revision};
  const auto on_outcome = [this](const update_result& done) {
    if (!done)
      then_(done.error());
    else if (done->is_applied)
      finish();
    else if (time_.is_spent())
      then_(make_error(errc::busy, "others kept changing the key until the timeout"));
    else
      attempt(done->found);
  };
  // An attempt that has begun gets time enough to end with a definite answer.
  node_.apply(key_, std::move(*wanted), std::max(time_.left(), time_.least_call()),
              while_wanted(on_outcome));
}
// NOLINTEND(misc-no-recursion)

} // namespace onetrip::redis

#pragma once

#include <caf/actor_clock.hpp>

#include <chrono>
#include <optional>

namespace onetrip {

/// A timeout this long or longer never ends.
inline constexpr std::chrono::nanoseconds no_timeout = std::chrono::years{10};

/// Zero, which a process refuses, for all that is not above zero.
inline std::chrono::nanoseconds bounded(std::chrono::duration<double> timeout) {
  if (timeout > std::chrono::seconds::zero())
    return timeout < no_timeout ? std::chrono::ceil<std::chrono::nanoseconds>(timeout) : no_timeout;
  return std::chrono::nanoseconds::zero();
}

inline caf::actor_clock::time_point deadline_after(std::chrono::nanoseconds timeout,
                                                   caf::actor_clock::time_point now) {
  return timeout >= no_timeout ? caf::actor_clock::time_point::max() : now + timeout;
}

/// One delayed message for all of an actor's deadlines. CAF cannot cancel one, so none stays in its
/// clock for more than a second.
class alarm {
public:
  using time_point = caf::actor_clock::time_point;

  /// When to send a new message, unless one will come in time for `deadline`.
  std::optional<time_point> set(time_point deadline, const caf::actor_clock& clock) {
    if (deadline >= next_)
      return std::nullopt;
    next_ = std::min(deadline, clock.now() + std::chrono::seconds{1});
    return next_;
  }

  void ring(time_point now) {
    if (next_ <= now)
      next_ = time_point::max();
  }

private:
  time_point next_ = time_point::max();
};

} // namespace onetrip

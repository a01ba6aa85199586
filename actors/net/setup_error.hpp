#pragma once

#include <functional>
#include <stdexcept>
#include <string>

namespace onetrip::net {

/// A mistake in how a node, client or worker was set up, with a message for its operator.
struct setup_error : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// One that may pass by itself, as while a machine boots.
struct not_yet : setup_error {
  using setup_error::setup_error;
};

/// Gets the cause, pauses, and says whether to try again. Null gives up at once.
using patience = std::function<bool(const std::string&)>;

template <class Attempt>
auto patiently(const patience& keeps_waiting, Attempt attempt) {
  for (;;) {
    try {
      return attempt();
    } catch (const not_yet& cause) {
      if (!keeps_waiting || !keeps_waiting(cause.what()))
        throw;
    }
  }
}

} // namespace onetrip::net

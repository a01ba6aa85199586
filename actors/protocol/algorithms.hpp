#pragma once

#include "actors/protocol/any_protocol.hpp"
#include "onetrip/algorithms.hpp"

#include <functional>
#include <string>

namespace onetrip {

constexpr bool takes_several_writers(algorithm which) {
  return which == algorithm::cumulative;
}

/// Why there is no such register; empty if there is.
std::string fault_in(const register_options& options);

/// The initial state of process `self`. The options must be valid.
any_protocol make_protocol(const register_options& options, process_id self);

/// Lets the simulator and the explorer judge protocols other than these five.
using protocol_factory = std::function<any_protocol(const register_options&, process_id)>;

} // namespace onetrip

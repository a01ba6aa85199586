#pragma once

#include "actors/protocol/any_protocol.hpp"
#include "onetrip/register_options.hpp"

#include <array>
#include <functional>
#include <string_view>

namespace onetrip {

inline constexpr std::array all_algorithms{algorithm::abd, algorithm::abd_fast, algorithm::figure1,
                                           algorithm::figure2, algorithm::cumulative};

/// As the command line spells it.
std::string_view name_of(algorithm which);

constexpr bool takes_several_writers(algorithm which) {
  return which == algorithm::cumulative;
}

/// The initial state of process `self`. The options must be valid.
any_protocol make_protocol(const register_options& options, process_id self);

/// Lets the simulator and the explorer judge protocols other than these five.
using protocol_factory = std::function<any_protocol(const register_options&, process_id)>;

} // namespace onetrip

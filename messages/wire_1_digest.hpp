#pragma once

#include "onetrip/ids.hpp"

namespace onetrip {

/// What a client of wire version 1, which knows no steps, gets in place of a version. It only hands
/// it back in a watch. The top bit keeps a digest apart from all real sequences.
constexpr version wire_1_digest_of(version whole) {
  if (whole.step == 0)
    return whole;
  // Odd, so that no two steps of one write share a digest.
  constexpr std::uint64_t spread = 0x9e37'79b9'7f4a'7c15;
  return {(whole.sequence + whole.step * spread) | std::uint64_t{1} << 63U, whole.writer};
}

} // namespace onetrip

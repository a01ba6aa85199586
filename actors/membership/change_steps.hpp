// The operator's side of a change of members. Each step follows from the nodes' notices alone, so
// whoever asks for the same change can go on from wherever another has stopped.

#pragma once

#include "actors/membership/epochs.hpp"
#include "messages/requests.hpp"

namespace onetrip {

struct change_order {
  /// With names and addresses, in the order of the names.
  std::vector<member> wanted;
  /// Exactly those who leave.
  std::vector<std::string> removed = {};
  /// For the plan, if it comes to a new one. Not 0.
  change_id change = 0;
  std::chrono::microseconds patience{};
  /// The plan that an earlier step has met. If that is gone, somebody has called it off.
  change_id followed = 0;
};

enum class step_kind : std::uint8_t {
  /// It cannot be done, for the reason in `text`.
  refuse,
  /// The same, for now: too few nodes answer.
  lack_majority,
  /// Send `swap` to the node `via`. Whatever comes of it, ask for the notices again.
  swap,
  /// For what `text` says.
  wait,
  done,
};

struct change_step {
  step_kind kind = step_kind::refuse;
  std::string text = {};
  std::string via = {};
  swap_plan swap = {};
  /// The `followed` of the next order, unless it is 0.
  change_id change = 0;
};

/// That of a whole store in the latest era and epoch. Null if there is none.
const notice* leading_notice(const std::vector<notice>& notices);

/// `notices` are well-formed, and from all who answer of the wanted nodes and of those whom any
/// notice names.
change_step next_step_of(const change_order& order, const std::vector<notice>& notices);

/// The same, to call off whatever change is under way.
change_step next_step_to_call_off(const std::vector<notice>& notices);

} // namespace onetrip

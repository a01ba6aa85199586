// The words for an experiment's parts, wherever they are shown.

#pragma once

#include "actors/supervisor/experiment.hpp"
#include "messages/message_log.hpp"

#include <string>

namespace onetrip {

inline constexpr std::string_view any_sends_prefix = "sends=";
inline constexpr std::string_view write_sends_prefix = "write-sends=";

constexpr std::string_view name_of(operation_kind kind) {
  return kind == operation_kind::write ? "write" : "read";
}

std::string_view name_of(message_kind kind);

/// As `--crash` takes it.
std::string spell_crash(const planned_crash& crash);

/// Such as "STATE(rsn 2, wsn 7)". With several writers, a version also names its writer.
std::string spell_message(const message_label& label, std::size_t writers);

/// Quoted, or "absent".
std::string spell_value(const value& v);

} // namespace onetrip

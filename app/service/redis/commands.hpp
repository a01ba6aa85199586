// Which commands there are, and which requests are refused.

#pragma once

#include "app/service/redis/client_state.hpp"
#include "app/service/redis/key_plan.hpp"
#include "app/service/redis/request.hpp"

#include <cstdint>
#include <span>

namespace onetrip::redis {

enum class action : std::uint8_t {
  // Reads, which may share a round.
  get,
  mget,
  exists,
  strlen,
  // Each of these asks the node, alone.
  inspect_key,
  change_key,
  del,
  scan,
  info,
  /// The connection answers by itself.
  local,
};

constexpr bool is_read(action kind) {
  return kind <= action::strlen;
}

struct command {
  /// In lower case. "client|id" is a subcommand.
  std::string_view name;
  /// As Redis counts: the number of words, or if negative the least number.
  int arity;
  redis::action action;
  /// The place of its last key: 0 for none, and -1 for the last word. The first is at 1.
  int last_key = 0;
  /// For `action::local`.
  void (*answer)(client_state&, const request&) = nullptr;
  /// For `action::inspect_key` and `action::change_key`.
  key_plan (*plan)(request&) = nullptr;
};

std::span<const command> all_commands();

/// A command to carry out, or else an error reply.
struct admission {
  const command* admitted = nullptr;
  std::string refusal = {};
  /// The connection closes after the refusal.
  bool is_final = false;
};

/// Also notes a MULTI, whose refusal extends to the requests behind it.
admission admit(const request& words, client_state& client);

inline std::span<const std::string> keys_in(const request& words, const command& kind) {
  const std::span all{words};
  return kind.last_key < 0 ? all.subspan(1)
                           : all.subspan(1, static_cast<std::size_t>(kind.last_key));
}

std::string wrong_arity(std::string_view name);

} // namespace onetrip::redis

// Which commands there are, and which requests are refused.

#pragma once

#include "app/service/redis/client_state.hpp"
#include "app/service/redis/key_plan.hpp"

#include <cstdint>
#include <span>

namespace onetrip::redis {

struct service;
class task;

/// In the order of the questions below.
enum class action : std::uint8_t {
  // Reads, which may share a round.
  get,
  mget,
  exists,
  strlen,
  type,
  /// Its words alone give the reply.
  plain,
  inspect_key,
  change_key,
  del,
  script,
  inspect_keys,
  flush,
  /// About the connection or the node.
  other,
};

constexpr bool is_read(action kind) {
  return kind <= action::type;
}

/// It can be a part of a script or a transaction.
constexpr bool fits_a_batch(action kind) {
  return kind <= action::script;
}

constexpr bool is_write(action kind) {
  return kind == action::change_key || kind == action::del || kind == action::flush;
}

/// All but the reads have one of `answer`, `plan` and `begin`.
struct command {
  /// In lower case. "client|id" is a subcommand.
  std::string_view name;
  /// As Redis counts: the number of words, or if negative the least number.
  int arity;
  redis::action action;
  /// The place of its last key: 0 for none, and -1 for the last word. The first is at 1.
  int last_key = 0;
  int key_step = 1;
  void (*answer)(client_state&, const request&) = nullptr;
  key_plan (*plan)(request&) = nullptr;
  /// Null if it has written its reply already.
  std::shared_ptr<task> (*begin)(service&, client_state&, request&) = nullptr;
};

std::span<const command> all_commands();

/// A command to carry out, or else an error reply.
struct admission {
  const command* admitted = nullptr;
  std::string refusal = {};
  /// The connection closes after the refusal.
  bool is_final = false;
  /// Redis would not have refused it.
  bool is_beyond_us = false;
};

/// Whoever asks.
admission look_up_command(const request& words);

admission admit(const request& words, const client_state& client);

std::vector<std::string_view> keys_in(const request& words, const command& kind);

/// "ERR `what` is refused, and nothing was changed: it `reason`".
std::string refusal_of(std::string_view what, std::string_view reason);

inline constexpr std::string_view needs_several_keys =
  "needs several keys at once, and onetrip is atomic on one key at a time";
inline constexpr std::string_view needs_messages =
  "needs messages between clients, and onetrip has only keyspace notifications";

} // namespace onetrip::redis

// This folder works out what a script or a transaction makes of one key.
//
// That is a function of plain values. It runs in a process of its own, since nothing else can stop
// a call of Lua's library, or survive a crash in one.

#pragma once

#include "app/service/redis/request.hpp"
#include "messages/update_fields.hpp"

namespace onetrip::redis {

inline constexpr std::size_t max_script_bytes = std::size_t{256} << 10U;
inline constexpr std::string_view no_such_script = "NOSCRIPT No matching script. Please use EVAL.";

struct batch {
  /// Each `fits_a_batch`, or is SCRIPT LOAD. An EVALSHA names a script that nobody knows.
  std::vector<request> commands;
  /// Its reply is an array of theirs.
  bool is_transaction = false;
  bool is_resp3 = false;
  /// Empty if the commands declare none.
  std::string key = {};
  std::optional<std::string> value = std::nullopt;
  /// Its term is what is left.
  std::optional<update::live_for> lifetime = std::nullopt;
};
ONETRIP_FIELDS(batch, x.commands, x.is_transaction, x.is_resp3, x.key, x.value, x.lifetime)

struct batch_result {
  std::string reply;
  std::optional<update> change = std::nullopt;
  /// In place of the above: the batch had no key, and a script has named this one.
  std::optional<std::string> wanted_key = std::nullopt;
  /// The digests of those that did not compile.
  std::vector<std::string> invalid_scripts = {};

  /// It changes nothing.
  static batch_result of_error(std::string_view error);
};
ONETRIP_FIELDS(batch_result, x.reply, x.change, x.wanted_key, x.invalid_scripts)

/// In this process, with all limits but that on time.
batch_result evaluate(const batch& work);

/// Of an EVAL, or else the error reply.
std::variant<std::size_t, std::string_view> count_of_keys(const request& words);

/// A script's name.
std::string sha1_hex(std::string_view bytes);

} // namespace onetrip::redis

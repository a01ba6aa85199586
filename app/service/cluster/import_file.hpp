// What `import` reads: our own lines, and the exports of etcd and Consul.

#pragma once

#include "app/service/cluster/json_entries.hpp"

#include <chrono>
#include <optional>
#include <vector>

namespace onetrip {

struct named_value {
  std::string name;
  /// Empty for "absent".
  std::optional<std::string> value;
  /// Empty for a value that does not expire.
  std::optional<std::chrono::milliseconds> lifetime = std::nullopt;
};

/// For what etcd's replies leave open.
struct import_options {
  /// Of each key that has a lease.
  std::optional<std::chrono::milliseconds> lease_lifetime = std::nullopt;
  /// A reply without any value is not one of `--keys-only`.
  bool takes_empty_values = false;
};

/// It may throw `bad_entry`.
using register_sink = std::function<void(named_value, entry_place)>;

/// Returns a warning for each kind of thing that the registers do not carry over. Throws
/// `bad_entry_file`.
std::vector<std::string> read_import_file(std::istream& input, const import_options& options,
                                          const register_sink& take);

} // namespace onetrip

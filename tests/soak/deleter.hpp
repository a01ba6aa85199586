#pragma once

#include "tests/soak/connection.hpp"

#include <fmt/format.h>

#include <array>
#include <set>

namespace onetrip::soak {

/// Goes round names of its own: each must still be absent, and is then written and deleted. They
/// are few, since nodes keep the tombstones for as long as the faults leave them no peace.
class deleter {
public:
  explicit deleter(std::size_t id) : id_(id) {}

  void advance(connection& cluster) {
    const auto place = turns_++ % size;
    if (!audit(cluster, place))
      return;
    auto& [is_deleted, unknown] = entries_.at(place);
    const auto bytes = std::to_string(turns_);
    if (cluster.write(name_at(place), bytes) == outcome::info)
      unknown.insert(bytes);
    is_deleted = cluster.erase(name_at(place)) == outcome::ok;
  }

  /// False if the name could not be read.
  bool audit(connection& cluster, std::size_t place) {
    const auto& [is_deleted, unknown] = entries_.at(place);
    if (!is_deleted)
      return true;
    const auto [type, bytes] = cluster.read(name_at(place));
    audited_ += type == outcome::ok ? 1U : 0U;
    returned_ += bytes && !unknown.contains(*bytes) ? 1U : 0U;
    return type == outcome::ok;
  }

  /// Reads after an acknowledged deletion, and those of them that found a value.
  std::uint64_t audited() const { return audited_; }
  std::uint64_t returned() const { return returned_; }

  static constexpr std::size_t size = 48;

private:
  struct entry {
    bool is_deleted = false;
    /// These writes may take effect at any time, even after a later deletion.
    std::set<std::string> unknown;
  };

  std::string name_at(std::size_t place) const { return fmt::format("passing/{}/{}", id_, place); }

  std::size_t id_;
  std::array<entry, size> entries_;
  std::size_t turns_ = 0;
  std::uint64_t audited_ = 0;
  std::uint64_t returned_ = 0;
};

} // namespace onetrip::soak

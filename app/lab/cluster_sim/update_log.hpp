#pragma once

#include "actors/replica/lifetimes.hpp"

#include <map>
#include <string>

namespace onetrip::sim {

/// The operations on names that updates change, for the checker, which knows nothing of versions.
/// Each value is written once, and its expiry is a compare-and-set of unknown outcome that begins
/// when its lifetime is truly over.
class update_log {
public:
  using entry_id = std::size_t;
  using content = std::optional<std::string>;

  struct entry {
    std::string name;
    /// It does not read: a write, or an exchange until it has returned.
    bool is_blind = false;
    /// What it must find, or has found.
    content found = std::nullopt;
    /// Empty for a read.
    std::optional<content> written = std::nullopt;
    std::optional<std::chrono::milliseconds> term = std::nullopt;
    bool keeps_lifetime = false;
  };

  /// An entry that neither succeeds nor fails has an unknown outcome.
  entry_id invoke(entry asked, clock_time now);

  /// For a read of which only the answer says what name it was about.
  entry_id invoke_with(entry_id earlier, std::string name);

  void succeed(entry_id id, clock_time now);
  void fail(entry_id id) { entries_.at(id).has_failed = true; }

  entry& operator[](entry_id id) { return entries_.at(id).what; }

  /// What is wrong; empty if nothing.
  std::string fault() const;

private:
  /// The count orders events at one time.
  using instant = std::pair<clock_time, std::uint64_t>;

  struct timed_entry {
    entry what;
    instant start;
    std::optional<instant> end = std::nullopt;
    bool has_failed = false;
  };

  std::optional<clock_time> earliest_expiry_of(const timed_entry& written) const;

  std::vector<timed_entry> entries_;
  std::uint64_t events_ = 0;
};

} // namespace onetrip::sim

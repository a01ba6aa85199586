#pragma once

#include "app/lab/cluster_sim/value_chains.hpp"
#include "messages/commit.hpp"

#include <map>
#include <set>
#include <string>

namespace onetrip::sim {

/// The operations on names that updates change. Each value is written once, and each "absent" is
/// named after the value that it replaced. An expiry is a compare-and-set of unknown outcome that
/// begins when the lifetime is truly over.
class update_log {
public:
  using entry_id = std::size_t;

  struct entry {
    std::string name;
    /// It does not read: a write, or an exchange until it has returned.
    bool is_blind = false;
    /// What it must find, or has found.
    std::string found = {};
    /// Empty for a read.
    std::optional<std::string> written = std::nullopt;
    std::optional<std::chrono::milliseconds> term = std::nullopt;
    bool keeps_lifetime = false;
  };

  static std::string absence_after(const std::string& replaced) { return "no " + replaced; }

  /// For each record that reaches a disk.
  void note_stored(const record& stored);

  void note_forgotten(const record& tombstone) {
    auto& last = forgotten_[tombstone.name];
    last = std::max(last, tombstone.version);
  }

  /// What the log calls a value, or "absent".
  std::string word_for(const std::string& name, version found, const value& v) const;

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
  struct timed_entry {
    entry what;
    instant start;
    instant end = no_end;
    bool has_failed = false;
  };

  std::optional<clock_time> earliest_expiry_of(const timed_entry& written) const;

  std::vector<timed_entry> entries_;
  std::uint64_t events_ = 0;
  std::map<std::pair<std::string, version>, std::string> stored_;
  std::set<std::pair<version, std::string>> noted_;
  /// The latest tombstone that some node has forgotten, which version 0 then stands for.
  std::map<std::string, version> forgotten_;
};

} // namespace onetrip::sim

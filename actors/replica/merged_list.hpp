#pragma once

#include "actors/protocol/quorum.hpp"
#include "messages/requests.hpp"

#include <map>
#include <optional>

namespace onetrip {

/// A page of names from the answers of a quorum. A name on which they differ is then read, unless
/// its newest version is a stable tombstone.
class merged_list {
public:
  merged_list(const membership& members, std::uint32_t limit)
    : limit_(limit), quorum_size_(members.quorum_size()), answers_(members) {}

  /// True for the answer that completes the quorum.
  bool add(process_id from, const list_answer& answer) {
    if (!answers_.add(from))
      return false;
    for (const auto& [name, version, is_present, is_overdue, is_stable] : answer.entries) {
      auto& known = names_[name];
      if (version > known.version)
        known = {version, is_present};
      // A read would hand the tombstone back to the nodes that have forgotten it.
      if (version == known.version && !is_overdue)
        known.votes += is_stable && !is_present ? quorum_size_ : 1;
    }
    // Past the end of one answer, fewer than a quorum have spoken.
    if (answer.has_more && !answer.entries.empty())
      end_at(answer.entries.back().name);
    if (!answers_.reached())
      return false;
    if (last_)
      names_.erase(names_.upper_bound(*last_), names_.end());
    return true;
  }

  /// The names that are in doubt.
  std::vector<std::string> begin_round() const {
    std::vector<std::string> round;
    for (const auto& [name, known] : names_)
      if (known.votes < quorum_size_)
        round.push_back(name);
    return round;
  }

  void end_round(const std::vector<value_found>& results) {
    auto result = results.begin();
    for (auto& [name, known] : names_)
      if (known.votes < quorum_size_)
        known = {{}, (result++)->value.bytes().has_value(), quorum_size_};
  }

  names_found result() && {
    names_found page{{}, std::move(last_).value_or("")};
    for (const auto& [name, known] : names_) {
      if (!known.is_present)
        continue;
      if (page.names.size() == limit_) {
        page.next = page.names.back();
        break;
      }
      page.names.push_back(name);
    }
    return page;
  }

private:
  struct candidate {
    onetrip::version version;
    bool is_present = false;
    /// The answers that have this version, the newest, and take it to be alive.
    std::size_t votes = 0;
  };

  void end_at(const std::string& name) { last_ = std::min(name, last_.value_or(name)); }

  std::uint32_t limit_;
  std::size_t quorum_size_;
  quorum answers_;
  std::map<std::string, candidate> names_;
  /// Of this page, if another follows.
  std::optional<std::string> last_;
};

} // namespace onetrip

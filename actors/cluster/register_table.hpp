#pragma once

#include "actors/cluster/names.hpp"
#include "actors/protocol/cumulative.hpp"

#include <map>
#include <unordered_map>

namespace onetrip {

/// A node's registers, by name and in the order of their last change. What a peer still lacks is
/// then a single number, however far behind it is.
class register_table {
public:
  struct slot {
    cumulative protocol;
    /// 0 while it has never been written.
    change_number change = 0;
  };

  using entry = std::pair<const std::string, slot>;

  explicit register_table(const membership& members) : members_(members), blank_(make("")) {}
  register_table(const register_table&) = delete; // it points into itself
  register_table& operator=(const register_table&) = delete;
  ~register_table() = default;

  /// Creates the register if need be. References stay valid until it is forgotten.
  entry& open(const std::string& name) {
    const auto found = registers_.find(name);
    return found != registers_.end() ? *found : *registers_.emplace(name, slot{make(name)}).first;
  }

  /// A blank one for a name that is not there.
  const slot& operator[](const std::string& name) const {
    const auto found = registers_.find(name);
    return found != registers_.end() ? found->second : blank_;
  }

  void note_change(entry& changed) {
    by_change_.erase(changed.second.change);
    changed.second.change = ++last_change_;
    by_change_.emplace_hint(by_change_.end(), last_change_, &changed);
  }

  /// So that reading absent names leaves nothing behind. No operation may be waiting on it.
  void forget_if_blank(const entry& idle) {
    if (idle.second.change != 0)
      return;
    // Its next life must not take a late STATE of this one for an answer.
    rounds_used_ = std::max(rounds_used_, idle.second.protocol.rounds_used());
    registers_.erase(registers_.find(idle.first));
  }

  /// The register with the first change after `change`, or null.
  const entry* changed_after(change_number change) const {
    const auto next = by_change_.upper_bound(change);
    return next != by_change_.end() ? next->second : nullptr;
  }

  change_number last_change() const { return last_change_; }

  std::size_t size() const { return registers_.size(); }

private:
  cumulative make(std::string_view name) const {
    return {members_,
            owner_of(name) ? cumulative::ownership::single_writer : cumulative::ownership::shared,
            rounds_used_};
  }

  membership members_;
  std::uint64_t rounds_used_ = 0;
  slot blank_;
  std::unordered_map<std::string, slot> registers_;
  std::map<change_number, const entry*> by_change_;
  change_number last_change_ = 0;
};

} // namespace onetrip

#pragma once

#include "actors/replica/node_core.hpp"

namespace onetrip::sim {

/// A node's core and its disk, on which a commit is lost in a crash unless it has been synced.
class simulated_node {
public:
  struct disk {
    store_state state;
    std::map<change_number, record> records = {};

    change_number last_change() const {
      return std::max(records.empty() ? 0 : records.rbegin()->first, state.standing.sweep.after);
    }
  };

  /// `announces_early` seeds a fault: the core hears of each commit before its sync.
  simulated_node(const membership& members, bool announces_early, const sweep_rules& rules = {})
    : members_(members), announces_early_(announces_early), rules_(rules) {}

  void start(disk stored, start_id id, std::uint64_t first_round) {
    disk_ = std::move(stored);
    unsynced_.clear();
    core_ =
      std::make_unique<node_core>(members_, disk_.state, id, first_round, known_format_, rules_);
    core_->set_time(time_);
    for (const auto& [change, each] : disk_.records)
      core_->restore(each);
  }

  void set_clock(clock_time now) {
    time_.now = now;
    if (core_)
      core_->set_time(time_);
  }

  /// As of the next start. The earlier release is this one with an earlier format as its newest.
  void install_release(format_number known_format) { known_format_ = known_format; }

  format_number known_format() const { return known_format_; }

  node_core& core() { return *core_; }
  const node_core& core() const { return *core_; }
  const disk& stored() const { return disk_; }
  store_id store() const { return disk_.state.standing.roster.at(index_of(members_.self)); }

  /// The tombstones that have gone since the last call.
  std::vector<record> take_forgotten() { return std::exchange(forgotten_, {}); }

  /// Each of these is false if it had nothing to do.
  bool begin_commit() {
    auto next = core_->take_commit();
    if (!next)
      return false;
    for (const auto& [change, bytes] : next->obsolete)
      if (const auto gone = disk_.records.find(change);
          gone != disk_.records.end() && gone->second.kind == record_kind::held_version
          && core_->registers()[gone->second.name].change == 0)
        forgotten_.push_back(gone->second);
    unsynced_.push_back(std::move(*next));
    if (announces_early_)
      core_->on_saved();
    return true;
  }

  bool sync() {
    if (!write_out())
      return false;
    if (!announces_early_)
      core_->on_saved();
    return true;
  }

  /// The commit reaches the disk, and the core does not hear of it.
  bool write_out() {
    if (unsynced_.empty())
      return false;
    const auto& next = unsynced_.front();
    for (const auto& each : next.records)
      disk_.records.emplace(each.change, each);
    for (const auto& each : next.obsolete)
      disk_.records.erase(each.change);
    disk_.state = {next.standing.value_or(disk_.state.standing), next.received};
    if (disk_.state.standing.format == first_format)
      for (auto& each : disk_.state.received)
        each.maker = 0;
    unsynced_.pop_front();
    return true;
  }

private:
  membership members_;
  bool announces_early_;
  sweep_rules rules_;
  std::vector<record> forgotten_;
  format_number known_format_ = newest_format;
  std::unique_ptr<node_core> core_;
  node_time time_;
  disk disk_;
  std::deque<commit> unsynced_;
};

} // namespace onetrip::sim

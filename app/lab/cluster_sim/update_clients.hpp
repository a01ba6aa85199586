#pragma once

#include "actors/replica/prefix_view.hpp"
#include "app/lab/cluster_sim/cluster_network.hpp"
#include "app/lab/cluster_sim/update_log.hpp"

namespace onetrip::sim {

struct update_counters {
  std::uint64_t applied = 0;
  std::uint64_t false_conditions = 0;
  std::uint64_t watched_changes = 0;
  std::uint64_t revisits = 0;
};

/// Random updates, writes with lifetimes and reads of a few names, and a watcher of their prefix.
class update_clients {
public:
  update_clients(cluster_network& network, seeded_random& random, update_counters& counters)
    : network_(network), random_(random), counters_(counters) {}

  void invoke(std::size_t node);

  bool is_ours(operation_id id) const { return open_.contains(id); }

  void note_reply(operation_id id, reply_body reply);

  /// One of the open requests, with its node.
  std::optional<std::pair<operation_id, std::size_t>> pick_open();

  /// Right after its node's replies have been taken.
  void give_up(operation_id id);

  /// For a crash. Their outcome is unknown.
  void forget_requests_at(std::size_t node);

  /// Lets the watcher ask that node, unless it is asking one. False if it was.
  bool watch_at(std::size_t node);

  void note_stored(const record& stored) { log_.note_stored(stored); }

  /// Requests may turn to that name, while some nodes still have the tombstone.
  void note_forgotten(const record& tombstone, bool may_revisit);

  std::string wrong_answer() const { return log_.fault(); }

  /// Once nothing moves, all nodes serve and the watcher waits. Empty if all is well.
  std::string fault_at_rest();

private:
  struct open_request {
    std::size_t node;
    update_log::entry_id entry;
    bool is_watch = false;
  };

  void submit(std::size_t node, request_body request, update_log::entry entry);
  void invoke_update(std::size_t node, const std::string& name);
  std::string draw_name(std::size_t node);
  void delete_held(std::size_t node, const std::string& name);
  std::string fresh_value() const { return 'v' + std::to_string(last_id_ - first_id); }
  std::chrono::milliseconds draw_term();
  void note_page(const open_request& open, changes_found&& page);

  /// Far from those of the other clients.
  static constexpr std::uint64_t first_id = std::uint64_t{1} << 40U;

  cluster_network& network_;
  seeded_random& random_;
  update_counters& counters_;
  /// Where writes are rare, a wrong value lasts long enough to be seen.
  std::uint64_t write_rarity_ = std::uint64_t{2} << random_.below(4);
  bool has_lifetimes_ = random_.one_in(2);
  std::map<operation_id, open_request> open_;
  std::uint64_t last_id_ = first_id;
  /// A name that is used for so many more requests, and then deleted and left alone.
  std::string passing_name_ = "up";
  std::uint64_t passing_uses_ = 0;
  prefix_view view_{"u"};
  update_log log_;
};

} // namespace onetrip::sim

#pragma once

#include "app/lab/cluster_sim/cluster_log.hpp"
#include "app/lab/cluster_sim/update_clients.hpp"

#include <array>

namespace onetrip::sim {

struct client_counters {
  std::uint64_t completed = 0;
  std::uint64_t given_up = 0;
  std::uint64_t lists = 0;
  std::uint64_t reads_in_order = 0;
  update_counters updates;
};

/// Random requests to a simulated cluster, and what is known of their results.
class cluster_clients {
public:
  cluster_clients(cluster_network& network, seeded_random& random, client_counters& counters,
                  cluster_fault fault)
    : network_(network), random_(random), counters_(counters), seeded_fault_(fault),
      updates_(network, random, counters.updates) {}

  void invoke(std::size_t node);

  void invoke_write(std::size_t node);

  void invoke_write(std::size_t node, const std::string& name) {
    invoke_write(node, name, fresh_value());
  }

  /// Its outcome shows in the notices.
  void submit_order(std::size_t node, swap_plan order) { submit(node, std::move(order), {}); }

  /// The last request has not been answered, given up or forgotten.
  bool is_last_open() const { return open_.contains(last_id_); }

  /// False if the node had no reply.
  bool collect(std::size_t node);

  void give_up_one();

  /// For a crash. Its operations stay open in the log: their outcome is unknown.
  void forget_requests_at(std::size_t node);

  /// From now on, writes may be gone.
  void note_accepted_loss() { has_accepted_loss_ = true; }

  void note_versions(const std::vector<record>& written);

  /// A node has forgotten this tombstone. A read that finds nothing has found it from now on.
  void note_forgotten(const record& tombstone, bool may_revisit);

  /// Empty if there was none.
  std::string wrong_answer() const;

  /// Lets the watcher of a prefix go on, unless it is waiting. False if it was.
  bool watch_on(std::size_t node) { return updates_.watch_at(node); }

  /// Once nothing moves and all nodes serve. Empty if all is well.
  std::string fault_at_rest();

private:
  /// These names are written once and deleted once, so that a list has a known answer.
  static constexpr std::size_t listed_names = 6;

  enum class life : std::uint8_t { unwritten, in_doubt, written, deleted };

  struct open_request {
    std::size_t node;
    request_body request;
    std::vector<cluster_log::entry_id> entries;
    std::array<life, listed_names> lives_at_start;
  };

  void submit(std::size_t node, request_body request, std::vector<cluster_log::entry_id> entries);
  void invoke_read(std::size_t node, const std::string& name);
  void invoke_write(std::size_t node, const std::string& name, const value& v);
  value fresh_value() const { return value{std::to_string(last_id_ + 1)}; }
  void invoke_in_order(std::size_t node);
  void invoke_on_listed(std::size_t node);
  void note_reply(const open_request& open, const reply_body& reply, era_id era);
  void note_seen(const std::string& name, era_id era, version seen);
  void check_list(const open_request& open, const names_found& page);
  void give_up(std::uint64_t id);

  cluster_network& network_;
  seeded_random& random_;
  client_counters& counters_;
  cluster_fault seeded_fault_;
  update_clients updates_;
  /// Of all requests, one in so many is theirs.
  std::uint64_t update_rarity_ = std::uint64_t{1} << random_.below(4);
  /// Where writes are rare, a wrong value lasts long enough to be seen.
  std::uint64_t write_rarity_ = std::uint64_t{1} << random_.below(4);
  std::map<std::uint64_t, open_request> open_;
  std::uint64_t last_id_ = 0;
  /// The newest that a reply has had, with its era.
  std::map<std::string, std::pair<era_id, version>> last_seen_;
  std::array<life, listed_names> lives_{};
  std::set<std::string> forgotten_;
  bool has_accepted_loss_ = false;
  cluster_log log_;
  std::string fault_;
};

} // namespace onetrip::sim

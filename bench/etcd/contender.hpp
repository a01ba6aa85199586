#pragma once

#include "bench/etcd/child_process.hpp"
#include "bench/etcd/loopback.hpp"
#include "bench/etcd/scenarios.hpp"
#include "bench/etcd/setup.hpp"

#include <deque>

namespace onetrip::bench {

/// A new cluster of one system, on loopback. Its nodes are killed with it.
class contender {
public:
  struct node {
    std::string name;
    held_port peer_port = {};
    /// Ours take their own clients at their peer port, and Redis's here.
    held_port client_port = {};
    held_port metrics_port = {};
    /// Where the other nodes reach it: at its peer port, or through the relay.
    std::string peer_address = {};
    std::optional<child_process> process = std::nullopt;
    bool is_killed = false;
  };

  /// What a node's metrics say.
  struct node_state {
    bool is_ready = false;
    bool is_leader = false;
    /// Those that clients have asked of it.
    double operations = 0;
  };

  contender(const contender&) = delete;
  contender& operator=(const contender&) = delete;
  virtual ~contender() = default;

  /// Returns once every node serves.
  void start();

  void kill(std::size_t index);

  /// By node; all zero for one that was killed. Throws if another has ended.
  std::vector<node_state> states() const;

  const std::deque<node>& nodes() const { return nodes_; }

  std::chrono::duration<double> processor_time() const;

  /// Without the flags that describe the load, which the clients share.
  virtual command_line client_command() const = 0;

  /// Such as "etcd".
  virtual std::string name() const = 0;

protected:
  /// The first two must outlive it.
  contender(const comparison_setup& setup, const scenario& plan, std::filesystem::path folder,
            std::size_t node_count);

  virtual command_line node_command(const node& which) const = 0;

  virtual node_state state_of(const node& which) const = 0;

  /// A page in Prometheus's format; empty if the node does not answer yet.
  std::string metrics_of(const node& which, bool has_tls) const;

  /// The sum of the samples whose lines begin with `prefix`, each after a space or a colon.
  static double sum_of(const std::string& metrics, std::string_view prefix);

  static void write_file(const std::filesystem::path& path, const std::string& content);

  /// For the first node.
  command_line redis_client_command() const;

  const comparison_setup& setup() const { return setup_; }

  const scenario& plan() const { return plan_; }

  const std::filesystem::path& folder() const { return folder_; }

private:
  const comparison_setup& setup_;
  const scenario& plan_;
  std::filesystem::path folder_;
  std::optional<delaying_relay> relay_;
  std::deque<node> nodes_;
};

using contender_factory = std::unique_ptr<contender>(const comparison_setup& setup,
                                                     const scenario& plan,
                                                     const std::filesystem::path& folder);

contender_factory make_etcd_cluster;
contender_factory make_onetrip_cluster;
contender_factory make_redis_server;
contender_factory make_zookeeper_cluster;

} // namespace onetrip::bench

#pragma once

#include "actors/process/lean_system.hpp"
#include "onetrip/cluster.hpp"
#include "tests/support/proxied_links.hpp"

#include <array>
#include <cstdio>
#include <set>

namespace onetrip::soak {

inline constexpr std::size_t node_count = 5;

using node_set = std::set<std::size_t>;

enum class fault_kind : std::uint8_t {
  kill,
  pause,
  partition,
  hung_disk,
  narrow,
  lost_disk,
  wrong_folder,
  twin
};

/// Those that may strike at any moment.
inline constexpr std::array passing_faults{fault_kind::kill,      fault_kind::pause,
                                           fault_kind::partition, fault_kind::hung_disk,
                                           fault_kind::narrow,    fault_kind::lost_disk};

inline constexpr std::size_t fault_kind_count = 8;

std::string_view name_of(fault_kind kind);

struct fault {
  fault_kind kind;
  std::size_t node;
  /// Of a partition or a narrowing: what becomes of the links to which peers.
  test::proxied_links::state links = test::proxied_links::state::cut;
  node_set peers = {};
};

/// Node processes with disks and TLS, and the ways to harm them. Their logs and each fault go to
/// one file. It is for the main thread alone, since a child dies with the thread that started it.
class faulty_nodes {
public:
  /// Starts them in `served`. `is_interrupted` ends any wait.
  faulty_nodes(test::served_cluster& served, std::function<bool()> is_interrupted);
  faulty_nodes(const faulty_nodes&) = delete;
  faulty_nodes& operator=(const faulty_nodes&) = delete;
  ~faulty_nodes();

  /// After a lost disk the node starts again at once, on an empty folder.
  void inflict(const fault& harm);

  void heal(const fault& harm);

  /// Whether the node's status is what this fault must cause. A partition shows only if it is from
  /// all peers, and a lost disk or a wrong folder only while another node is away and holds the
  /// rebuild up.
  bool shows(const fault& harm) const;

  /// A sixth node, on an empty folder. Each returns once the members have changed.
  void admit_guest();
  void dismiss_guest();

  /// Each node serves, and lacks no peer.
  bool are_settled() const;

  /// Each node serves, and has nothing left to forget.
  bool are_clean() const;

  /// Asks at each beat. Throws if it waits in vain, or if a node has ended by itself.
  void await(const std::string& what, const std::function<bool()>& is_met) const;

  void await_settled() const;

  int process_of(std::size_t node) const { return served_[node].process->id(); }

  std::uint16_t redis_port_of(std::size_t node) const { return served_[node].redis.number(); }

  const cluster_config& config() const { return config_; }

  caf::actor_system& system() { return actors_.system; }

private:
  std::string store_of(std::size_t node) const;
  void start(std::size_t node, const std::string& store);
  void start(std::size_t node) { start(node, store_of(node)); }
  std::string empty_folder() const;
  static void reconfigure(const std::string& flags);
  void kill(std::size_t node);
  void note(std::string_view verb, const fault& harm) const;
  void require_no_surprise() const;

  test::served_cluster& served_;
  std::function<bool()> is_interrupted_;
  test::proxied_links links_{served_};
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> log_;
  test::reserved_port twin_port_;
  std::optional<test::background> twin_;
  test::reserved_port guest_port_;
  std::optional<test::background> guest_;
  cluster_config config_;
  lean_system actors_;
  caf::expected<cluster> observer_;
};

} // namespace onetrip::soak

#pragma once

#include "onetrip/members.hpp"
#include "onetrip/register_set.hpp"

#include <cstdint>
#include <memory>

namespace onetrip {

struct cluster_options {
  /// Use only this node. Empty to fail over between all.
  std::string via = {};
};

struct node_status {
  enum class condition : std::uint8_t { serving, not_serving, unreachable, rebuilding };

  std::string name;
  std::string address;
  condition state = condition::unreachable;
  /// Why it does not serve, or which peers it lacks.
  /// During an upgrade, also whom that waits for.
  std::string remark = {};
  std::uint64_t registers = 0;
  std::uint64_t pending_operations = 0;
  /// While it is rebuilding, how much of the others' stores it has copied.
  unsigned rebuilt_percent = 0;
  /// Such as "0.2.0"; empty for a node that is unreachable.
  std::string release = {};
  /// Of its store. It rises once all nodes run a release that knows a newer one.
  unsigned format = 0;
  /// Tombstones and acceptors' records. They stay while a node is away, which `remark` then names.
  std::uint64_t records_to_forget = 0;
  /// False for a node of the configuration that has left, or has yet to join.
  bool is_member = true;
};

/// A connection to a cluster. It fails over between nodes and retries reads. It never repeats a
/// write that may have had an effect. Destroy it before its actor system.
class cluster : public register_set {
public:
  /// Returns at once, and connects in the background. Fails with `errc::invalid_argument` for a
  /// mistake in the configuration or the certificates.
  [[nodiscard]] static caf::expected<cluster> connect(caf::actor_system& system,
                                                      const cluster_config& config,
                                                      const cluster_options& options = {});

  cluster(cluster&& other) noexcept;
  cluster& operator=(cluster&& other) noexcept;
  ~cluster();

  /// Asks each node of the configuration, and then each member that it lacks. They are in the order
  /// of their names. Blocks, for at most a minute each time.
  std::vector<node_status> status(timeout_duration timeout = default_timeout) const;

  /// By the latest word of the nodes that answer. Blocks as `status` does.
  [[nodiscard]] caf::expected<cluster_members>
  members(timeout_duration timeout = default_timeout) const;

  /// Makes the members those of the configuration that this was connected with. New nodes must be
  /// running, on empty stores. It blocks until each member that answers serves, and those who left
  /// can be switched off. It also goes on with such a change that is under way.
  ///
  /// After `errc::invalid_argument` or `errc::no_majority`, this call has changed nothing. After
  /// `errc::outcome_unknown`, call it again, or call the change off.
  [[nodiscard]] caf::expected<member_change>
  reconfigure(const reconfigure_options& options = {}) const;

  /// False if no change was under way. Fails with `errc::invalid_argument` if it is too late.
  [[nodiscard]] caf::expected<bool>
  cancel_reconfiguration(const reconfigure_options& options = {}) const;

  /// Lets a cluster that has lost too much go on with the stores that are left. Acknowledged writes
  /// may be gone. `absent` must name exactly the nodes that are away; their stores are retired, and
  /// they can return only empty. Fails with `errc::invalid_argument` if there is nothing to accept.
  /// Blocks until a node has the order; the cluster serves once its new stores have rebuilt. The
  /// timeout, cut to a minute, holds for finding that node and again for the order.
  [[nodiscard]] write_result accept_loss(const std::vector<std::string>& absent,
                                         timeout_duration timeout = default_timeout) const;

private:
  struct state;

  explicit cluster(std::unique_ptr<state> initial);

  std::unique_ptr<state> state_;
};

} // namespace onetrip

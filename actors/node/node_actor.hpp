// This folder is the actor around a node's core: its links, its disk, admission, timeouts and
// reports.

#pragma once

#include "actors/links/directory.hpp"
#include "actors/net/resident_actor.hpp"
#include "actors/node/node_meter.hpp"
#include "actors/replica/node_core.hpp"
#include "actors/storage/store.hpp"
#include "onetrip/access_rule.hpp"

#include <atomic>
#include <mutex>

namespace onetrip {

/// What the owner of a node's actor sees of it without a message.
struct node_window {
  /// Only for the network's thread. Null once the actor has ended.
  std::function<node_metrics()> metrics;
  /// Only for the network's thread, too.
  node_meter meter;
  /// Why the node serves no more.
  std::promise<std::string> end;
  /// Set before that.
  std::atomic<bool> is_removed = false;

  std::shared_ptr<const cluster_members> members() const {
    const std::lock_guard lock{mutex_};
    return members_;
  }

  void show(cluster_members members) {
    auto shown = std::make_shared<const cluster_members>(std::move(members));
    const std::lock_guard lock{mutex_};
    members_ = std::move(shown);
  }

private:
  mutable std::mutex mutex_;
  std::shared_ptr<const cluster_members> members_;
};

struct node_settings {
  /// With the members of the core.
  directory nodes;
  std::string name;
  /// With all that the store has.
  std::unique_ptr<node_core> core;
  /// Null to keep nothing.
  std::unique_ptr<storage::store> store;
  /// Such as "the store in data/a", for messages.
  std::string store_name;
  /// A session, which takes a write of another node's name to its owner.
  caf::actor forwarder;
  std::function<void(const std::string&)> log;
  std::shared_ptr<node_window> window;
  std::size_t max_clients = 0;
  std::vector<access_rule> access = {};
};

/// Spawns a node's actor. It answers each `client_request`, alone or in a batch, and after an
/// `open_atom` dials the nodes whose names come after its own. The others' links, and clients',
/// must be led to it.
caf::actor spawn_node(net::residence& home, caf::actor_system& system, node_settings settings);

} // namespace onetrip

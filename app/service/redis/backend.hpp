#pragma once

#include "app/service/redis/batch/batch.hpp"
#include "onetrip/cluster_config.hpp"
#include "onetrip/node_metrics.hpp"
#include "onetrip/register_set.hpp"

namespace onetrip::redis {

struct erase_result {
  bool held_value = false;
  caf::error error = {};
};

using erase_results = std::vector<erase_result>;

/// A `prefix_watcher`'s `next`.
using next_changes = std::function<void(std::function<void(changes_result)> then)>;

/// A `watcher`'s.
using next_value = std::function<void(std::function<void(read_result)> then)>;

/// What the port needs of a node. Each `then` runs once, later, on the port's thread.
class backend {
public:
  backend() = default;
  backend(const backend&) = delete;
  backend& operator=(const backend&) = delete;
  virtual ~backend() = default;

  /// This node among them.
  virtual std::vector<cluster_config::member> members() const = 0;

  /// The nodes of a cluster file that has changed.
  virtual void set_file(const std::vector<cluster_config::member>& nodes) = 0;

  /// Why no register can have this name; empty if one can.
  virtual std::string fault_in_key(std::string_view name) const = 0;

  /// Of a command, and of each call that takes no other.
  virtual timeout_duration timeout() const = 0;

  /// It may answer for only the first few names.
  virtual void read_in_order(std::vector<std::string> names,
                             std::function<void(read_in_order_result)> then) = 0;

  /// No value erases.
  virtual void write(std::string name, std::optional<std::string> value,
                     std::optional<update::live_for> lifetime,
                     std::function<void(write_result)> then) = 0;

  virtual void look(std::string name, std::function<void(reading_result)> then) = 0;

  virtual void apply(std::string name, update wanted, timeout_duration time_left,
                     std::function<void(update_result)> then) = 0;

  /// An update of each, all at once. It may take only the first few names.
  virtual void erase(std::vector<std::string> names, std::function<void(erase_results)> then) = 0;

  virtual void list(list_options options, std::function<void(list_result)> then) = 0;

  virtual next_changes watch(std::string prefix) = 0;

  virtual next_value watch_key(std::string name) = 0;

  virtual void measure(std::function<void(node_metrics)> then) = 0;

  /// Nobody may change `work` meanwhile. If it is gone before its turn, `then` never runs.
  virtual void evaluate(std::weak_ptr<const batch> work,
                        std::function<void(batch_result)> then) = 0;

  virtual void post(std::function<void()> then) = 0;
};

} // namespace onetrip::redis

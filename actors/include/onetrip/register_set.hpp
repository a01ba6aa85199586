#pragma once

#include "onetrip/limits.hpp"
#include "onetrip/named_client.hpp"
#include "onetrip/prefix_watcher.hpp"

#include <vector>

namespace onetrip {

struct list_options {
  std::string prefix = {};
  /// Only names that sort after this one, byte by byte.
  std::string after = {};
  /// From 1 to `max_page_names`.
  std::size_t limit = max_page_names;
};

struct name_page {
  /// Sorted. A page that is not the last may be short, and even empty.
  std::vector<std::string> names;
  /// The `after` of the next page; empty if this is the last.
  std::optional<std::string> next;
};

using list_result = caf::expected<name_page>;

/// A value or "absent" for each name, or for the first few if their values are large.
using read_in_order_result = caf::expected<std::vector<std::optional<std::string>>>;

using look_in_order_result = caf::expected<std::vector<reading>>;

/// The registers of a cluster, as a `cluster` or a `node` reaches them. Each call blocks, or with
/// `self` is a request from that running actor.
class register_set {
public:
  /// "@a/load" is owned by node a; any other name is shared.
  named_client at(std::string name) const;

  /// A page of the names that hold a value, merged from a majority. It has each name that held one
  /// throughout the call, and none that was absent throughout.
  [[nodiscard]] list_result list(const list_options& options = {},
                                 timeout_duration timeout = default_timeout) const;

  void list(caf::scheduled_actor* self, const list_options& options,
            std::function<void(list_result)> then,
            timeout_duration timeout = default_timeout) const;

  /// Reads 1 to `max_page_names` names as if one after the other, mostly in one round trip. It is
  /// no snapshot. It stops after the value that passes 256 KiB in all; ask again for the rest.
  [[nodiscard]] read_in_order_result
  read_in_order(std::vector<std::string> names, timeout_duration timeout = default_timeout) const;

  void read_in_order(caf::scheduled_actor* self, std::vector<std::string> names,
                     std::function<void(read_in_order_result)> then,
                     timeout_duration timeout = default_timeout) const;

  /// The same, with lifetimes and revisions.
  [[nodiscard]] look_in_order_result
  look_in_order(std::vector<std::string> names, timeout_duration timeout = default_timeout) const;

  void look_in_order(caf::scheduled_actor* self, std::vector<std::string> names,
                     std::function<void(look_in_order_result)> then,
                     timeout_duration timeout = default_timeout) const;

  prefix_watcher watch(std::string prefix) const;

  register_set(const register_set&) = delete;
  register_set& operator=(const register_set&) = delete;

private:
  friend class cluster;
  friend class node;

  // On its own it would outlive the connection or node behind it.
  explicit register_set(caf::strong_actor_ptr server) : server_(std::move(server)) {}
  register_set(register_set&&) noexcept = default;
  register_set& operator=(register_set&&) noexcept = default;
  ~register_set() = default;

  caf::strong_actor_ptr server_;
};

} // namespace onetrip

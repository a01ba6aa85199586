#pragma once

#include "onetrip/client.hpp"
#include "onetrip/update.hpp"

#include <memory>
#include <vector>

namespace onetrip {

struct name_change {
  std::string name;
  /// Its value is empty once the name is deleted or has expired.
  reading now;
};

struct name_changes {
  std::vector<name_change> changes;
  /// With these, all names that held a value at the first call have been given.
  bool has_listed_all = false;
};

using changes_result = caf::expected<name_changes>;

/// Follows all names that begin with a prefix: their current values, then changes and deletions.
/// For each name it may skip values, never goes back, and reaches the latest, also through another
/// node. It keeps the names that hold a value, and nothing waits for it anywhere, however slow it
/// is. Make one call at a time.
class prefix_watcher {
public:
  /// The next few changes; none only once, if the list ends with that. Fails with `errc::no_change`
  /// if there were none in time; after any error, call it again to go on. Blocks.
  [[nodiscard]] changes_result next(timeout_duration timeout = default_timeout);

  /// The same as a request from the running actor `self`.
  void next(caf::scheduled_actor* self, std::function<void(changes_result)> then,
            timeout_duration timeout = default_timeout);

private:
  friend class register_set;
  struct state;

  explicit prefix_watcher(std::shared_ptr<state> initial) : state_(std::move(initial)) {}

  std::shared_ptr<state> state_;
};

} // namespace onetrip

#pragma once

#include "app/service/redis/backend.hpp"

namespace onetrip::redis {

/// What a WATCH has seen. For a value, its revision tells all. An absent key that is written and
/// deleted is forgotten some seconds later, and then looks as it did; so if such a WATCH lasts, a
/// watcher at the node takes over.
class watched_key : public std::enable_shared_from_this<watched_key> {
public:
  using clock = std::chrono::steady_clock;

  /// Most transactions are over before this, and need no watcher.
  static constexpr std::chrono::seconds time_to_hand_over{1};
  /// No deletion is forgotten so soon.
  static constexpr std::chrono::seconds longest_unguarded{4};

  /// `asked` is when the read began.
  watched_key(std::string key, revision seen, clock::time_point asked)
    : key_(std::move(key)), seen_(seen), asked_(asked) {}

  clock::time_point asked() const { return asked_; }

  /// Only for an absent key. The watcher ends with its first answer after this has.
  void hand_over(backend& node);

  /// In doubt it says no, for which EXEC's callers are prepared.
  bool is_unchanged(const reading& found, clock::time_point now) const;

private:
  void await_change();

  std::string key_;
  revision seen_;
  clock::time_point asked_;
  next_value next_;
  bool is_guarded_ = false;
  bool has_changed_ = false;
};

} // namespace onetrip::redis

#include "app/service/redis/watched_key.hpp"

#include "onetrip/error.hpp"

namespace onetrip::redis {

void watched_key::hand_over(backend& node) {
  next_ = node.watch_key(key_);
  next_([weak = weak_from_this(), &node](const read_result& first) {
    const auto self = weak.lock();
    if (!self || !first)
      return;
    self->await_change();
    // The watcher hears of all that is later than its first value, and this look of the rest.
    node.look(self->key_, [weak](const reading_result& found) {
      if (const auto same = weak.lock(); same && found) {
        same->has_changed_ |= !same->is_unchanged(*found, clock::now());
        same->is_guarded_ = true;
      }
    });
  });
}

bool watched_key::is_unchanged(const reading& found, clock::time_point now) const {
  if (has_changed_)
    return false;
  const bool is_forgotten = !found.value && found.revision.version == version{};
  if (is_guarded_)
    return found.revision == seen_ || (is_forgotten && found.revision.era == seen_.era);
  return found.revision == seen_ && (!is_forgotten || now - asked_ < longest_unguarded);
}

// NOLINTBEGIN(misc-no-recursion): each call only starts an operation that completes later
void watched_key::await_change() {
  next_([weak = weak_from_this()](const read_result& news) {
    const auto self = weak.lock();
    if (self && !news && news.error() == errc::no_change)
      self->await_change();
    else if (self)
      self->has_changed_ = true;
  });
}
// NOLINTEND(misc-no-recursion)

} // namespace onetrip::redis

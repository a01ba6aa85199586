// Keyspace notifications, made from the node's watches on a prefix.

#pragma once

#include "app/service/redis/backend.hpp"
#include "app/service/redis/client_state.hpp"
#include "app/service/redis/event_classes.hpp"
#include "app/service/redis/glob.hpp"

#include <list>

namespace onetrip::redis {

inline constexpr std::string_view keyspace_channel = "__keyspace@0__:";
inline constexpr std::string_view keyevent_channel = "__keyevent@0__:";

struct key_event {
  std::string_view name;
  /// Of `event_classes`.
  char letter;
};

inline constexpr key_event set_event{"set", '$'};
inline constexpr key_event del_event{"del", 'g'};
inline constexpr key_event expired_event{"expired", 'x'};

/// One prefix, for all who subscribe to keys that have it.
struct key_watch {
  next_changes next;
  /// Until then, what it gives is no news.
  bool has_listed = false;
  /// Its last call failed, and the next waits for `key_watches::resume`.
  bool is_resting = false;
  /// Each is told once, of the end of the list or of an error.
  std::vector<std::function<void(const caf::error&)>> waiters = {};
  std::list<const subscription*> listeners = {};
  /// When each value that has a lifetime ends, in milliseconds of the steady clock.
  std::map<std::string, std::chrono::milliseconds> ends = {};
};

class key_watches {
public:
  /// The other half is for the library's clients.
  static constexpr std::size_t max_prefixes = max_prefix_watches / 2;

  explicit key_watches(backend& node) : node_(node) {}

  /// Null past the limit. It ends with its first answer after the last holder has let go.
  std::shared_ptr<key_watch> of(const std::string& prefix);

  /// Asks again for those whose last call failed.
  void resume();

  event_classes classes;

private:
  using watch_map = std::map<std::string, std::shared_ptr<key_watch>>;

  void ask(watch_map::iterator watched);
  void take(watch_map::iterator watched, const changes_result& news);
  void publish(const key_watch& watch, const std::string& key, key_event event) const;

  backend& node_;
  watch_map watches_;
};

/// A client hears of a channel or a pattern for as long as this lives.
class subscription {
public:
  /// At most, of memory.
  static constexpr std::size_t bytes_of_channel = std::size_t{3} << 10U;
  static constexpr std::size_t bytes_of_pattern = std::size_t{40} << 10U;

  /// There is no `watch` for Sentinel's channels, on which nothing is ever said.
  subscription(client_state& client, std::string name, bool is_pattern,
               std::shared_ptr<key_watch> watch);
  subscription(const subscription&) = delete;
  subscription& operator=(const subscription&) = delete;
  ~subscription();

  /// Writes the message, if it is for this one.
  void offer(std::string_view channel, std::string_view message) const;

  const client_state& client() const { return client_; }

private:
  client_state& client_;
  std::string name_;
  std::optional<glob> pattern_;
  std::shared_ptr<key_watch> watch_;
  std::list<const subscription*>::iterator place_;
};

} // namespace onetrip::redis

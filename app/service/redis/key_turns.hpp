#pragma once

#include "app/service/redis/backend.hpp"

#include <list>
#include <map>

namespace onetrip::redis {

/// Of many conditional updates of one key, only one succeeds and all others begin again. So those
/// of one node take turns, and only the nodes compete.
class key_turns {
  using line_map = std::map<std::string, std::list<std::function<void()>>>;

public:
  explicit key_turns(backend& node) : node_(node) {}

  /// In the line for a key, until it is destroyed.
  class place {
  public:
    /// Unless it is first at once, `on_turn` runs when it is, which may be after its end.
    place(key_turns& turns, const std::string& key, std::function<void()> on_turn)
      : turns_(turns), line_(turns.lines_.try_emplace(key).first),
        own_(line_->second.insert(line_->second.end(), std::move(on_turn))) {}

    place(const place&) = delete;
    place& operator=(const place&) = delete;

    ~place() {
      const bool was_first = is_first();
      line_->second.erase(own_);
      if (line_->second.empty())
        turns_.lines_.erase(line_);
      else if (was_first)
        turns_.node_.post(line_->second.front());
    }

    bool is_first() const { return own_ == line_->second.begin(); }

  private:
    key_turns& turns_;
    line_map::iterator line_;
    line_map::mapped_type::iterator own_;
  };

private:
  backend& node_;
  line_map lines_;
};

} // namespace onetrip::redis

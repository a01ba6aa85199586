#pragma once

#include "app/service/redis/batch/batch.hpp"

#include <list>

namespace onetrip::redis {

/// The scripts that EVALSHA can name at this node. Past a limit, the one that has been unused for
/// longest goes, and its clients load it again as they do after a restart.
class script_cache {
public:
  static constexpr std::size_t max_scripts = 10'000;
  static constexpr std::size_t max_bytes = std::size_t{32} << 20U;

  void add(const std::string& source);

  /// Null if there is none. `sha` may have capitals.
  const std::string* find(std::string sha);

  void erase(const std::string& sha);

private:
  struct entry {
    std::string source;
    std::list<std::string>::iterator use;
  };

  std::map<std::string, entry> by_sha_;
  /// The latest last.
  std::list<std::string> uses_;
  std::size_t bytes_ = 0;
};

} // namespace onetrip::redis

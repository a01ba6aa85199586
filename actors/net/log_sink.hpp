#pragma once

#include <chrono>
#include <functional>
#include <memory>
#include <string>

namespace onetrip::net {

using log_sink = std::function<void(const std::string&)>;

/// Never null, though `log` may be.
inline log_sink with_prefix(std::string prefix, log_sink log) {
  return [prefix = std::move(prefix), log = std::move(log)](const std::string& line) {
    if (log)
      log(prefix + line);
  };
}

/// For what anyone can cause: it passes a line at most once in ten seconds. For one thread.
inline log_sink seldom(log_sink log) {
  using clock = std::chrono::steady_clock;
  return
    [log = std::move(log), next = std::make_shared<clock::time_point>()](const std::string& line) {
      if (!log || clock::now() < *next)
        return;
      *next = clock::now() + std::chrono::seconds{10};
      log(line);
    };
}

} // namespace onetrip::net

#pragma once

#include "app/history/history.hpp"

#include <fmt/format.h>

#include <chrono>
#include <fstream>
#include <mutex>

namespace onetrip::soak {

/// Stands for the bytes of one write. No two writes have the same.
using value_id = std::int64_t;

inline constexpr value_id absent = 0;

/// The events of all clients, as `onetrip check` reads them. In a file they take no memory, and
/// outlast a failed run.
class history_file {
public:
  explicit history_file(const std::string& path) : file_(path) {
    file_.exceptions(std::ios::failbit | std::ios::badbit);
  }

  /// "unix_ms" finds the event in the nodes' log.
  void add(std::size_t process, std::string_view type, history::function f, const std::string& key,
           value_id value) {
    const auto now = std::chrono::system_clock::now().time_since_epoch();
    const auto line =
      fmt::format(R"({{"process":{},"type":"{}","f":"{}","key":"{}","value":{},"unix_ms":{}}})",
                  process, type, name_of(f), key, value == absent ? "null" : std::to_string(value),
                  now / std::chrono::milliseconds{1});
    const std::lock_guard lock{mutex_};
    file_ << line << '\n';
  }

  void close() { file_.close(); }

private:
  std::mutex mutex_;
  std::ofstream file_;
};

} // namespace onetrip::soak

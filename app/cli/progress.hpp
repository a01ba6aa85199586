#pragma once

#include <chrono>
#include <cstdint>
#include <string>

namespace onetrip::cli {

/// One line on standard error, if that is a terminal and the work is slow. It leaves no trace.
class progress {
public:
  explicit progress(std::string task);
  progress(const progress&) = delete;
  progress& operator=(const progress&) = delete;
  ~progress();

  void show_share(std::uint64_t done, std::uint64_t total);

  void show_count(std::uint64_t done, std::string_view what);

private:
  bool is_due();
  void show(const std::string& state);

  std::string task_;
  bool is_terminal_;
  bool is_shown_ = false;
  std::chrono::steady_clock::time_point next_;
};

} // namespace onetrip::cli

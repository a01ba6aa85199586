#pragma once

#include "bench/load_data.hpp"

#include <deque>
#include <ostream>

namespace onetrip::bench {

/// Formatting would slow the load, so events wait in memory, up to a bound, until it is over.
class load_history {
public:
  enum class step : std::uint8_t { invoke, ok, fail, info };

  struct event {
    std::chrono::steady_clock::time_point time;
    std::uint64_t key;
    /// That of the value; 0 for none.
    std::uint64_t number;
    std::uint32_t client;
    step type;
    bool is_read;
  };

  /// Both must outlive it.
  load_history(std::ostream& output, const load_data& data) : output_(output), data_(data) {}

  /// The history has a value without its padding, unless that was damaged.
  void add(event next, const std::optional<std::string>& read = std::nullopt);

  void flush();

private:
  void write_oldest();
  void write(const event& each, std::string_view value_json);

  std::ostream& output_;
  const load_data& data_;
  std::chrono::steady_clock::time_point started_ = std::chrono::steady_clock::now();
  std::deque<event> events_;
};

} // namespace onetrip::bench

#pragma once

#include "actors/supervisor/seeded_random.hpp"

#include <chrono>
#include <streambuf>
#include <string>

namespace onetrip::bench {

struct history_shape {
  std::uint64_t operations = 0;
  std::uint64_t clients = 10;
  /// 0 for reads and writes of distinct values. Otherwise this many values repeat, a third of the
  /// operations are compare-and-set, and one in a hundred ends with its outcome unknown.
  std::uint64_t values = 0;
};

/// The JSON Lines of a correct register, made as they are read, so that no disk is measured.
class generated_history final : public std::streambuf {
public:
  explicit generated_history(const history_shape& shape) : shape_(shape), clients_(shape.clients) {}

  /// What the reader's time includes.
  std::chrono::nanoseconds time_spent() const { return time_spent_; }

private:
  struct client {
    enum class phase : std::uint8_t { idle, invoked, applied };

    phase is = phase::idle;
    std::string_view f;
    std::string_view outcome;
    std::uint64_t expected = 0;
    std::uint64_t value = 0;
  };

  int_type underflow() override;
  void invoke(client& next);
  void apply(client& next);
  void print(const client& next, std::string_view type);

  history_shape shape_;
  std::vector<client> clients_;
  seeded_random random_{1};
  std::uint64_t invoked_ = 0;
  std::uint64_t completed_ = 0;
  /// 0 is absent.
  std::uint64_t register_ = 0;
  std::string text_;
  std::chrono::nanoseconds time_spent_{};
};

} // namespace onetrip::bench

#pragma once

#include "actors/supervisor/seeded_random.hpp"
#include "messages/message_log.hpp"

#include <array>
#include <string_view>

namespace onetrip::sim {

enum class timing_model : std::uint8_t {
  /// Each message takes at most Δ.
  bounded,
  /// Each takes exactly Δ, and operations begin on a round's boundary, after its deliveries.
  rounds,
  /// No bound that the algorithm could use: a message may be overtaken by hundreds of operations.
  async,
};

inline constexpr std::array all_timing_models{timing_model::bounded, timing_model::rounds,
                                              timing_model::async};

std::string_view name_of(timing_model model);

/// The adversary of one run: it decides each delay, each pause and each loss. Independent delays
/// almost never reach the paper's hard cases, so most seeds draw a less fair style.
class schedule {
public:
  /// No delay is longer than this many Δ.
  static constexpr std::int64_t longest_delay = 200;

  schedule(timing_model model, std::chrono::nanoseconds delta, std::uint64_t seed);

  std::string_view style_name() const;

  std::chrono::nanoseconds delay(process_id from, process_id to, message_kind kind,
                                 std::chrono::nanoseconds now);

  /// Before a process's next operation.
  std::chrono::nanoseconds pause(bool is_writer);

  /// Whether a lossy crash of its sender destroys a message in flight.
  bool loses(message_kind kind);

  /// Whether drawn victims of lossy crashes die at the worst moment: just after a STATE has told of
  /// a version whose broadcast has reached nobody yet.
  bool ambushes() const { return ambushes_; }

  /// For all other choices of the run.
  seeded_random& random() { return random_; }

private:
  enum class style : std::uint8_t {
    uniform,
    lockstep,
    starved_links,
    starved_writes,
    starved_minority
  };
  enum class loss : std::uint8_t { all, half, writes };

  /// In thousandths of Δ, so that a seed gives the same run whatever Δ is.
  using ticks = std::uint64_t;

  bool is_starved(process_id from, process_id to, message_kind kind,
                  std::chrono::nanoseconds now) const;

  ticks draw_delay(bool starved);
  std::chrono::nanoseconds length_of(ticks count) const;

  seeded_random random_;
  timing_model model_;
  std::chrono::nanoseconds delta_;
  style style_;
  loss loss_;
  std::uint64_t starved_percent_;
  /// The starved links change after this long.
  ticks spell_;
  std::uint64_t link_salt_;
  ticks longest_read_pause_;
  ticks longest_write_pause_;
  bool ambushes_;
};

} // namespace onetrip::sim

#include "app/lab/paper_sim/schedule.hpp"

namespace onetrip::sim {
namespace {

using std::chrono::nanoseconds;

constexpr std::uint64_t one_delta = 1000;

/// SplitMix64's finaliser: a fixed random function, so that n² links need no table.
constexpr std::uint64_t scramble(std::uint64_t bits) {
  bits = (bits ^ (bits >> 30U)) * 0xbf58476d1ce4e5b9U;
  bits = (bits ^ (bits >> 27U)) * 0x94d049bb133111ebU;
  return bits ^ (bits >> 31U);
}

/// The first writer, and a quarter of the others.
constexpr bool is_in_minority(process_id process, std::uint64_t salt) {
  return process == process_id{0} || scramble(salt + index_of(process)) % 4 == 0;
}

constexpr bool spreads_a_value(message_kind kind) {
  return kind == message_kind::write || kind == message_kind::store;
}

} // namespace

std::string_view name_of(timing_model model) {
  constexpr std::array<std::string_view, all_timing_models.size()> names{"bounded", "rounds",
                                                                         "async"};
  return names.at(static_cast<std::size_t>(model));
}

// The seed is scrambled because the plan of crashes draws from it too.
schedule::schedule(timing_model model, nanoseconds delta, std::uint64_t seed)
  : random_(scramble(seed + 1)), model_(model), delta_(delta),
    style_(static_cast<style>(random_.below(5))), loss_(static_cast<loss>(random_.below(3))),
    starved_percent_(style_ == style::starved_writes ? 60 + random_.below(41)
                                                     : 20 + random_.below(61)),
    spell_((2 + random_.below(20)) * one_delta), link_salt_(random_.below(std::uint64_t{1} << 62U)),
    longest_read_pause_(random_.below(4) * one_delta),
    longest_write_pause_(random_.below(4) * 2 * one_delta), ambushes_(random_.one_in(2)) {}

std::string_view schedule::style_name() const {
  constexpr std::array<std::string_view, 5> names{"uniform", "lockstep", "starved links",
                                                  "starved writes", "starved minority"};
  return model_ == timing_model::rounds ? "rounds" : names.at(static_cast<std::size_t>(style_));
}

nanoseconds schedule::delay(process_id from, process_id to, message_kind kind, nanoseconds now) {
  if (model_ == timing_model::rounds)
    return delta_;
  return length_of(draw_delay(is_starved(from, to, kind, now)));
}

nanoseconds schedule::pause(bool is_writer) {
  ticks grain = 1;
  if (model_ == timing_model::rounds)
    grain = one_delta;
  else if (style_ == style::lockstep)
    grain = one_delta / 2;
  const auto longest = is_writer ? longest_write_pause_ : longest_read_pause_;
  return length_of(random_.below(longest / grain + 1) * grain);
}

bool schedule::loses(message_kind kind) {
  if (loss_ == loss::half)
    return random_.one_in(2);
  return loss_ == loss::all || spreads_a_value(kind);
}

bool schedule::is_starved(process_id from, process_id to, message_kind kind,
                          nanoseconds now) const {
  if (style_ == style::uniform || style_ == style::lockstep)
    return false;
  const auto salt = scramble(link_salt_ + static_cast<std::uint64_t>(now / length_of(spell_)));
  // The minority can read, but what it knows does not get out: the ground of a new-old inversion.
  if (style_ == style::starved_minority)
    return kind != message_kind::read && is_in_minority(from, salt) && !is_in_minority(to, salt);
  const bool is_write_link = style_ == style::starved_writes && spreads_a_value(kind);
  const auto link = index_of(from) << 17U | index_of(to) << 1U | (is_write_link ? 1U : 0U);
  // Some other links starve too, or every read would hear from the same quorum.
  const auto percent = style_ == style::starved_links || is_write_link ? starved_percent_ : 30;
  return scramble(salt + link) % 100 < percent;
}

schedule::ticks schedule::draw_delay(bool starved) {
  const bool is_async = model_ == timing_model::async;
  if (starved) {
    // Spread over all scales, so that some messages miss one operation and some miss many.
    const auto scale = random_.one_in(8) ? static_cast<ticks>(longest_delay) : 10;
    return is_async ? one_delta + random_.below((scale - 1) * one_delta) : one_delta;
  }
  const ticks stretch = is_async && random_.one_in(8) ? 10 : 1;
  if (style_ == style::uniform)
    return 1 + random_.below(stretch * one_delta);
  // On a coarse grid many events fall on one instant, in any order. That reaches bounds exactly.
  if (style_ == style::lockstep)
    return stretch * (random_.one_in(5) ? one_delta / 2 : one_delta);
  return 1 + random_.below(one_delta / 4);
}

nanoseconds schedule::length_of(ticks count) const {
  return delta_ * static_cast<std::int64_t>(count) / static_cast<std::int64_t>(one_delta);
}

} // namespace onetrip::sim

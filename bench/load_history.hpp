#pragma once

#include "app/history/history.hpp"
#include "bench/load_data.hpp"
#include "bench/load_operation.hpp"

#include <deque>
#include <ostream>
#include <set>
#include <unordered_map>

namespace onetrip::bench {

/// A load in the checker's terms of read, write and cas; docs/histories.md has the translation.
///
/// Formatting would slow the load, so events wait in memory, up to a bound, until it is over. An
/// invocation also waits for its answer, which decides what it is written as.
class load_history {
public:
  using time_point = std::chrono::steady_clock::time_point;

  /// The first two must outlive it. `lifetime` is that of each value that is written, or zero.
  load_history(std::ostream& output, const load_data& data, std::chrono::milliseconds lifetime)
    : output_(output), data_(data), lifetime_(lifetime) {}

  /// `now` is before the request is sent, and never goes back.
  void begin(std::uint32_t client, const load_operation& op, time_point now);

  void end(std::uint32_t client, const load_answer& answer, time_point now);

  /// Once, after all operations have ended.
  void finish();

private:
  /// A value's number, 0 for "absent", or with `wrong_bit` an index of `wrong_answers_`.
  using value_id = std::uint64_t;
  static constexpr value_id wrong_bit = value_id{1} << 63U;

  struct event {
    time_point time;
    std::uint64_t key = 0;
    value_id found = 0;
    value_id written = 0;
    std::uint32_t client = 0;
    history::function f = history::function::read;
    history::outcome outcome = history::outcome::info;
    bool is_invocation = true;
    /// Otherwise it may yet change.
    bool is_settled = false;
  };

  struct open_operation {
    load_operation asked;
    event* invocation = nullptr;
  };

  /// The sums that a name's adds have been given.
  class sums_taken {
  public:
    void take(std::uint64_t sum);
    std::uint64_t lowest_free() const { return lowest_free_; }

  private:
    std::uint64_t lowest_free_ = 1;
    std::set<std::uint64_t> higher_;
  };

  void translate(const load_operation& asked, const load_answer& answer, event& into);
  value_id id_of(const std::optional<std::string>& value);
  value_id wrong_answer(std::string what);
  void judge_lifetime(const load_operation& asked, event& invocation, time_point now);
  void write_oldest();
  void write(const event& each);
  std::string json_of(value_id value) const;

  std::ostream& output_;
  const load_data& data_;
  std::chrono::milliseconds lifetime_;
  time_point started_ = std::chrono::steady_clock::now();
  std::deque<event> events_;
  /// By client.
  std::vector<open_operation> open_;
  /// No operation writes such a value, so the checker refuses it.
  std::vector<std::string> wrong_answers_;
  std::unordered_map<std::uint64_t, sums_taken> sums_;
  /// The end of each add of unknown outcome, by its invocation.
  std::unordered_map<const event*, event*> unknown_adds_;
  /// By a value's number, when it must be gone.
  std::deque<time_point> latest_ends_;
  /// Those whose time has not come in the file.
  std::deque<event> expiries_;
};

} // namespace onetrip::bench

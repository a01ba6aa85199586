#pragma once

#include "app/history/checker.hpp"
#include "messages/requests.hpp"

#include <deque>
#include <map>

namespace onetrip::explore {

/// An operation as its client sees it. All values are positive numbers, and 0 stands for "absent".
struct client_call {
  enum class type : std::uint8_t { add, cas, write, read };
  enum class progress : std::uint8_t { not_begun, open, done, refused, failed };

  type what{};
  /// What it adds, sets or writes.
  std::int64_t argument = 0;
  /// What a compare-and-set expects, and after the end what any but a write has found.
  std::int64_t found = 0;
  /// `refused` is a compare-and-set whose condition was false.
  progress stage = progress::not_begun;
  /// A bit for each call that had ended when this one began.
  std::uint32_t ended_before = 0;

  bool has_ended() const { return stage > progress::open; }

  auto operator<=>(const client_call&) const = default;
};

std::int64_t number_of(const value& v);

/// Numbers histories with updates, and checks each one once. Two are the same if they have the same
/// calls and results, and the same calls ended before the same others began.
class update_histories {
public:
  using history_id = std::uint32_t;

  static constexpr history_id empty = 0;

  struct entry {
    std::vector<client_call> calls;
    bool is_atomic = true;
  };

  /// When a call began and ended.
  using interval = std::pair<history::line_number, history::line_number>;

  explicit update_histories(std::size_t clients);

  history_id invoke(history_id before, std::size_t client, client_call call);
  history_id complete(history_id before, std::size_t client, const reply_body& reply);

  const entry& operator[](history_id history) const { return entries_[history]; }

  std::size_t size() const { return entries_.size(); }

  /// An estimate, on the high side.
  std::size_t bytes() const {
    return size() * (192 + 2 * sizeof(client_call) * entries_[0].calls.size())
           + transitions_.size() * 128;
  }

  /// The checker's verdict. To it, an add that found F is a compare-and-set from F, and a refused
  /// compare-and-set is a read. An open add may have found anything.
  static history::verdict judge(const std::vector<client_call>& calls,
                                const std::vector<interval>& times);

private:
  history_id change(history_id before, std::size_t client, client_call call);

  std::deque<entry> entries_;
  std::map<std::vector<client_call>, history_id> ids_;
  std::map<std::tuple<history_id, std::size_t, client_call>, history_id> transitions_;
};

} // namespace onetrip::explore

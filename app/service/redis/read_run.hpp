#pragma once

#include "app/service/redis/commands.hpp"
#include "onetrip/limits.hpp"

#include <deque>

namespace onetrip::redis {

/// Of the replies that a client has not read, and of one reply to MGET.
inline constexpr std::size_t max_unread_bytes = std::size_t{32} << 20U;

/// Reads that follow each other in a pipeline: their names go to the node together, and each is
/// answered once its values are in.
class read_run {
public:
  bool is_empty() const { return reads_.empty(); }

  bool is_full() const { return names_.size() >= max_page_names; }

  std::size_t held_bytes() const {
    return name_bytes_ + names_.size() * sizeof(std::string) + values_.bytes.size();
  }

  void add(action kind, request words);

  /// The names to ask for next.
  std::vector<std::string> next_names() const;

  /// The values of the first few of those.
  void take(const std::vector<std::optional<std::string>>& values, reply_writer& out);

  /// Answers all with this error.
  void fail(std::string_view error, reply_writer& out);

private:
  struct read {
    action kind;
    std::size_t names;
  };

  void take_one(const std::optional<std::string>& value, reply_writer& out);
  void finish_first(reply_writer& out);

  std::deque<read> reads_;
  /// Those that have no value yet.
  std::deque<std::string> names_;
  std::size_t name_bytes_ = 0;
  /// A node answers only the first few names if values are large, and to ask for more is waste.
  std::size_t window_ = max_page_names;

  // Of the first read. MGET's values wait here, since it may yet end as an error.
  std::size_t taken_ = 0;
  std::size_t present_ = 0;
  reply_writer values_;
};

} // namespace onetrip::redis

// A history as the checker sees it. Nothing here is shared with the protocols that it judges.

#pragma once

#include <cstdint>
#include <deque>
#include <stdexcept>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

namespace onetrip::history {

/// Stands for a JSON text in a `dictionary`.
enum class symbol : std::uint32_t { null };

/// Numbers distinct JSON texts. `symbol::null` is always there.
class dictionary {
public:
  dictionary() { intern("null"); }
  dictionary(const dictionary&) = delete; // the index points into the texts
  dictionary(dictionary&&) = default;
  dictionary& operator=(const dictionary&) = delete;
  dictionary& operator=(dictionary&&) = default;
  ~dictionary() = default;

  symbol intern(std::string_view json) {
    if (const auto found = index_.find(json); found != index_.end())
      return found->second;
    const auto added = static_cast<symbol>(texts_.size());
    index_.emplace(texts_.emplace_back(json), added);
    return added;
  }

  std::size_t size() const { return texts_.size(); }

  bool contains(std::string_view json) const { return index_.contains(json); }

  const std::string& operator[](symbol which) const {
    return texts_.at(static_cast<std::size_t>(which));
  }

private:
  std::deque<std::string> texts_;
  std::unordered_map<std::string_view, symbol> index_;
};

enum class function : std::uint8_t { read, write };

/// Jepsen's types of completion. An operation that never ends is `info`.
enum class outcome : std::uint8_t { ok, fail, info };

constexpr std::string_view name_of(function f) {
  return f == function::read ? "read" : "write";
}

constexpr std::string_view name_of(outcome type) {
  if (type == outcome::ok)
    return "ok";
  return type == outcome::fail ? "fail" : "info";
}

/// Counted from 1. Lines are in the order in which their events happened.
using line_number = std::uint64_t;

struct operation {
  line_number invoked = 0;
  /// 0 if it never ended.
  line_number ended = 0;
  symbol process{};
  symbol key{};
  /// What was written or read; null is "absent".
  symbol value{};
  function f = function::read;
  outcome type = outcome::info;
};

struct history {
  /// In the order of invocation.
  std::vector<operation> operations;
  dictionary processes;
  dictionary keys;
  dictionary values;
  /// What each key holds before its first write.
  symbol initial = symbol::null;
};

/// Input that is no history. Line 0 means the file as a whole.
class format_error : public std::runtime_error {
public:
  format_error(line_number line, const std::string& cause)
    : std::runtime_error(cause), line_(line) {}

  line_number line() const { return line_; }

private:
  line_number line_;
};

} // namespace onetrip::history

// A file of JSON objects, one at a time, so that it is never in memory as a whole.

#pragma once

#include <nlohmann/json_fwd.hpp>

#include <cstdint>
#include <functional>
#include <istream>
#include <stdexcept>
#include <string>

namespace onetrip {

struct entry_place {
  /// Where it begins.
  std::uint64_t line = 0;
  /// From 1 in its list, which may be all on one line; 0 outside a list.
  std::uint64_t number = 0;

  /// Such as "line 1, entry 7".
  std::string text() const;
};

/// A fault of the entry at hand.
struct bad_entry : std::runtime_error {
  using std::runtime_error::runtime_error;
};

struct bad_entry_file : std::runtime_error {
  bad_entry_file(entry_place where, const std::string& cause)
    : std::runtime_error(cause), place(where) {}

  /// Its line is 0 for a fault of the whole file.
  entry_place place;
};

/// Any list or object among the `fields` is left empty. It may throw `bad_entry`.
using entry_sink = std::function<void(const nlohmann::json& fields, entry_place place)>;

struct entry_rules {
  /// Of an entry's text, without that of its inner list.
  std::size_t max_bytes = 0;
  entry_sink take;
  /// The objects in an entry's list of this key go to `take_inner`, before the entry is taken.
  std::string_view inner_key;
  entry_sink take_inner;
};

/// The file has objects and lists of objects, in any layout and however `text_decoder` finds it
/// saved. Throws `bad_entry_file`.
void read_json_entries(std::istream& input, const entry_rules& rules);

} // namespace onetrip

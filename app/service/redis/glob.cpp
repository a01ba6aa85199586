#include "app/service/redis/glob.hpp"

#include <algorithm>

namespace onetrip::redis {
namespace {

constexpr std::size_t byte_values = 256;
using byte_set = std::bitset<byte_values>;

/// A byte, with its backslash if it has one.
unsigned char take_literal(std::string_view& rest) {
  const std::size_t length = rest.starts_with('\\') && rest.size() >= 2 ? 2 : 1;
  const auto byte = static_cast<unsigned char>(rest[length - 1]);
  rest.remove_prefix(length);
  return byte;
}

bool skip(std::string_view& rest, char sign) {
  const bool is_there = rest.starts_with(sign);
  rest.remove_prefix(is_there ? 1 : 0);
  return is_there;
}

/// What follows a `[`. As in Redis, the pattern's end closes it, and `]` may end a range.
byte_set take_class(std::string_view& rest) {
  const bool is_negated = skip(rest, '^');
  byte_set members;
  while (!rest.empty() && !skip(rest, ']')) {
    if (rest.size() < 3 || rest[0] == '\\' || rest[1] != '-') {
      members.set(take_literal(rest));
      continue;
    }
    const auto [low, high] =
      std::minmax({static_cast<unsigned char>(rest[0]), static_cast<unsigned char>(rest[2])});
    for (std::size_t byte = low; byte <= high; ++byte)
      members.set(byte);
    rest.remove_prefix(3);
  }
  return is_negated ? ~members : members;
}

byte_set take_step(std::string_view& rest) {
  if (skip(rest, '?'))
    return byte_set{}.set();
  return skip(rest, '[') ? take_class(rest) : byte_set{}.set(take_literal(rest));
}

} // namespace

glob::glob(std::string_view pattern) : steps_for_(byte_values) {
  while (!pattern.empty() && pattern.substr(0, 1).find_first_of("*?[") != 0)
    prefix_ += static_cast<char>(take_literal(pattern));
  while (!pattern.empty()) {
    if (skip(pattern, '*')) {
      stars_.set(steps_);
      continue;
    }
    const auto allowed = take_step(pattern);
    for (std::size_t byte = 0; byte < byte_values; ++byte)
      steps_for_[byte].set(steps_, allowed[byte]);
    ++steps_;
  }
}

bool glob::matches(std::string_view name) const {
  return reached_by(name)[steps_];
}

bool glob::can_begin_with(std::string_view head) const {
  return prefix_.starts_with(head) || reached_by(head).any();
}

glob::places glob::reached_by(std::string_view name) const {
  if (!name.starts_with(prefix_))
    return {};
  places reached{1};
  for (const char byte : name.substr(prefix_.size()))
    reached = ((reached & steps_for_[static_cast<unsigned char>(byte)]) << 1) | (reached & stars_);
  return reached;
}

} // namespace onetrip::redis

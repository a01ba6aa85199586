#include "app/history/dictionary.hpp"

#include <new>

namespace onetrip::history {
namespace {

std::uint32_t short_hash(std::string_view text) {
  return static_cast<std::uint32_t>(std::hash<std::string_view>{}(text));
}

} // namespace

symbol dictionary::intern(std::string_view text) {
  const auto hash = short_hash(text);
  auto& found = slots_[slot_for(text, hash)];
  if (found.held != vacant)
    return found.held;
  const auto added = static_cast<symbol>(size());
  if (added == vacant)
    throw std::bad_alloc{};
  texts_ += text;
  starts_.push_back(texts_.size());
  found = {hash, added};
  if (size() * 4 > slots_.size() * 3)
    grow();
  return added;
}

bool dictionary::contains(std::string_view text) const {
  return slots_[slot_for(text, short_hash(text))].held != vacant;
}

std::size_t dictionary::slot_for(std::string_view text, std::uint32_t hash) const {
  const auto mask = slots_.size() - 1;
  auto at = hash & mask;
  while (slots_[at].held != vacant && (slots_[at].hash != hash || (*this)[slots_[at].held] != text))
    at = (at + 1) & mask;
  return at;
}

void dictionary::grow() {
  std::vector<slot> larger(2 * slots_.size());
  const auto mask = larger.size() - 1;
  for (const auto& each : slots_) {
    if (each.held == vacant)
      continue;
    auto at = each.hash & mask;
    while (larger[at].held != vacant)
      at = (at + 1) & mask;
    larger[at] = each;
  }
  slots_ = std::move(larger);
}

} // namespace onetrip::history

#include "app/history/search_memory.hpp"

#include <algorithm>
#include <array>
#include <bit>

namespace onetrip::history {
namespace {

struct situation_header {
  std::uint32_t end;
  symbol value;
  std::uint32_t done_bytes;
};

using header_bytes = std::array<char, sizeof(situation_header)>;

bool is_subset(std::string_view part, std::string_view whole) {
  return part.size() <= whole.size()
         && std::equal(part.begin(), part.end(), whole.begin(),
                       [](char some, char all) { return (some & ~all) == 0; });
}

} // namespace

std::optional<search_memory::handle> search_memory::remember(const search_state& state) {
  const auto header = std::bit_cast<header_bytes>(situation_header{
    state.end, state.value, static_cast<std::uint32_t>(state.done.bytes().size())});
  packed_.assign(header.data(), header.size())
    .append(state.done.bytes())
    .append(state.hidden.bytes());
  const auto situation = situations_.intern(packed_);
  last_visits_.resize(situations_.size());
  auto& last = last_visits_[static_cast<std::size_t>(situation)];
  for (auto* link = &last; *link != 0; ++comparisons_) {
    auto& earlier = visits_[*link];
    if (is_subset(spent_sets_[earlier.spent], state.spent.bytes()))
      return std::nullopt;
    if (is_subset(state.spent.bytes(), spent_sets_[earlier.spent]))
      *link = earlier.previous; // the new visit rules out all that this one did
    else
      link = &earlier.previous;
  }
  visits_.push_back({spent_sets_.intern(state.spent.bytes()), last});
  last = visits_.size() - 1;
  return handle{situation, visits_.back().spent};
}

search_state search_memory::recall(handle which) const {
  const auto packed = situations_[which.situation];
  header_bytes bytes{};
  const auto sets = packed.substr(packed.copy(bytes.data(), bytes.size()));
  const auto header = std::bit_cast<situation_header>(bytes);
  return {header.end, header.value, bit_set{sets.substr(0, header.done_bytes)},
          bit_set{sets.substr(header.done_bytes)}, bit_set{spent_sets_[which.spent]}};
}

} // namespace onetrip::history

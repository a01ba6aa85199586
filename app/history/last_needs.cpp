#include "app/history/last_needs.hpp"

#include <algorithm>
#include <unordered_set>

namespace onetrip::history {

last_needs last_needs_of(std::span<const action> actions, symbol initial) {
  last_needs result;
  for (const auto& each : actions)
    if (each.needs && each.is_required)
      result[*each.needs] = std::max(result[*each.needs], each.begins);
  std::unordered_set given{initial};
  for (const auto& each : actions)
    if (each.gives && !given.insert(*each.gives).second)
      result.erase(*each.gives);
  return result;
}

} // namespace onetrip::history

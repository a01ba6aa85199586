#pragma once

#include "messages/standing.hpp"

#include <string>

namespace onetrip::storage {

/// Whom a store is for.
struct store_owner {
  std::string cluster;
  /// Sorted.
  std::vector<std::string> members;
  process_id self{};
};

store_id draw_store_id();

/// The text of a store's `identity` file.
std::string identity_text(const store_owner& owner, store_id store);

/// Throws `store_error` if the text is damaged, of a newer format, or of another owner.
store_id store_named_in(const std::string& text, const store_owner& expected);

} // namespace onetrip::storage

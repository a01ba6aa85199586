#pragma once

#include "messages/standing.hpp"

#include <string>

namespace onetrip::storage {

/// Whom a store is for.
struct store_owner {
  std::string cluster;
  /// Those of the cluster file, sorted. In format 2 the store decides.
  std::vector<std::string> members;
  process_id self{};

  const std::string& name() const { return members.at(index_of(self)); }
};

store_id draw_store_id();

/// What a store's `identity` file says of it, beside its owner.
struct identity {
  store_id store = 0;
  format_number format = first_format;
};

std::string identity_text(const store_owner& owner, const identity& own);

/// Throws `store_error` if the text is damaged, of a newer format, or of another owner.
identity identity_in(const std::string& text, const store_owner& expected);

/// Throws `store_error` unless these, with spaces between them, are the expected members.
void require_members(const std::string& found, const store_owner& expected);

} // namespace onetrip::storage

// Format 1, which release 0.1.0 wrote, and the way from there to format 2. A new store begins in it
// too, so that its node can go back to that release until the whole cluster has left it.
//
// Format 2 keeps each record of format 1 as it is, so a migration takes the same at any size:
// 1. The database gets the configuration, in a row that format 1 ignores.
// 2. The identity is replaced. From here on, release 0.1.0 refuses the store by its format.
// 3. The records get more columns. A store that lacks them gets them when it is opened.

#pragma once

#include "actors/storage/database.hpp"
#include "actors/storage/identity.hpp"

namespace onetrip::storage::format_1 {

inline constexpr std::size_t record_columns = 6;

void create_tables(const database& empty);

/// The line of its identity that format 2 has no more.
std::string members_line(const store_owner& owner);

/// Step 3, unless it has been taken.
void widen_records(const database& opened);

} // namespace onetrip::storage::format_1

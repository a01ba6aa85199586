#pragma once

#include "actors/protocol/outbox.hpp"

namespace onetrip {

/// Who has submitted an operation. The top bits of its id say so.
enum class submitter : std::uint8_t { client, compounds, updates, expiries, watches };

inline constexpr unsigned submitter_shift = 61;

constexpr submitter submitter_of(operation_id id) {
  return static_cast<submitter>(static_cast<std::uint64_t>(id) >> submitter_shift);
}

/// Appends those keys of a table that are clients' ids.
void list_clients_ids(const auto& table, std::vector<operation_id>& ids) {
  for (const auto& each : table)
    if (submitter_of(each.first) == submitter::client)
      ids.push_back(each.first);
}

/// Consecutive ids for the operations that a part of the core submits to another.
class own_ids {
public:
  explicit own_ids(submitter owner) : last_(static_cast<std::uint64_t>(owner) << submitter_shift) {}

  operation_id next() { return operation_id{++last_}; }

private:
  std::uint64_t last_;
};

} // namespace onetrip

// What the nodes send to each other to agree on the updates of one name.

#pragma once

#include "messages/lifetime.hpp"
#include "onetrip/value.hpp"

#include <variant>

namespace onetrip {

/// No proposer uses one twice. Number 0 is below all that are used.
struct ballot {
  std::uint64_t number = 0;
  process_id proposer{};

  auto operator<=>(const ballot&) const = default;
};
ONETRIP_FIELDS(ballot, x.number, x.proposer)

struct prepare_message {
  onetrip::ballot ballot;
  /// The proposer has the state of this ballot, and needs no older one.
  onetrip::ballot accepted;
};
ONETRIP_FIELDS(prepare_message, x.ballot, x.accepted)

/// Only proposers look into a state, so the others keep its bytes as they are.
struct accept_message {
  onetrip::ballot ballot;
  value state;
};
ONETRIP_FIELDS(accept_message, x.ballot, x.state)

struct promise_message {
  onetrip::ballot ballot;
  onetrip::ballot accepted;
  value state;
};
ONETRIP_FIELDS(promise_message, x.ballot, x.accepted, x.state)

struct accepted_message {
  onetrip::ballot ballot;
};
ONETRIP_FIELDS(accepted_message, x.ballot)

struct refusal_message {
  onetrip::ballot ballot;
  onetrip::ballot promised;
  /// The ACCEPT of that ballot has yet to come.
  bool is_open = false;
};
ONETRIP_FIELDS(refusal_message, x.ballot, x.promised, x.is_open)

using proposal = std::variant<prepare_message, accept_message>;
using vote = std::variant<promise_message, accepted_message, refusal_message>;

} // namespace onetrip

#pragma once

#include "actors/protocol/any_protocol.hpp"

#include <deque>
#include <map>

namespace onetrip::explore {

/// Numbers the states of single processes and the messages between them, and remembers each step
/// of a protocol. Millions of global states are made of a few thousand local ones.
class step_cache {
public:
  using local_id = std::uint32_t;
  using message_id = std::uint32_t;

  struct envelope {
    process_id from{};
    process_id to{};
    peer_message message;

    auto operator<=>(const envelope&) const = default;
  };

  struct step {
    local_id next = 0;
    /// The copies of each send or broadcast.
    std::vector<std::vector<message_id>> sends;
    /// Set if the process's operation returned.
    std::optional<value> result;
    /// Nothing changed, was sent or returned.
    bool is_idle = false;
  };

  explicit step_cache(std::size_t processes) : processes_(processes) {}

  local_id intern(process_id process, any_protocol state);

  const step& deliver(local_id local, message_id message);
  const step& read(local_id local);

  /// Writes `value_of(number)`.
  const step& write(local_id local, std::uint32_t number);

  static value value_of(std::uint32_t number) { return value{std::to_string(number)}; }

  const envelope& operator[](message_id message) const { return *messages_[message]; }

  /// An estimate, on the high side.
  std::size_t bytes() const;

private:
  struct local_state {
    process_id process;
    const any_protocol* protocol;
    std::vector<std::pair<std::uint32_t, const step*>> steps_by_input;
  };

  template <class Action>
  const step& step_for(local_id local, std::uint32_t input, Action action);

  message_id intern(envelope message);

  std::size_t processes_;
  std::map<any_protocol, local_id> local_ids_;
  std::deque<local_state> locals_;
  std::map<envelope, message_id> message_ids_;
  std::vector<const envelope*> messages_;
  std::deque<step> steps_;
};

} // namespace onetrip::explore

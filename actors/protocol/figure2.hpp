#pragma once

#include "actors/protocol/figure1.hpp"

namespace onetrip {

/// One process of the paper's Figure 2: Figure 1 with the underlined changes.
///
/// Its one clause for WRITE and STATE is `on_write`. Lines 7 and 8 broadcast once between them, and
/// a wsn that passes line 7 has never been broadcast, so line 8 alone sends the same messages.
class figure2 : public figure1 {
public:
  using figure1::figure1;

  /// Lines 7 to 11, "as if this message was WRITE(wsn, v)", then the wait of line 5.
  void on_state(const state_message& message, outbox& out) {
    on_write({message.from, message.version, message.value}, out);
    figure1::on_state(message, out);
  }

  /// Line 12, now with reg_i.
  void on_read(const read_message& message, outbox& out) const {
    auto state = state_for(message.round);
    state.value = reg();
    out.send(message.from, std::move(state));
  }
};

} // namespace onetrip

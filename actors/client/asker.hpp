#pragma once

#include "actors/caf_versions/message_types.hpp"

#include <caf/local_actor.hpp>
#include <caf/mailbox_element.hpp>

namespace onetrip {

/// Whom a request came from. A `caf::response_promise` would allocate twice for the answer, and
/// count references to both actors from two threads.
class asker {
public:
  /// Of the message that `self` is handling, which CAF then leaves unanswered.
  explicit asker(caf::local_actor& self)
    : sender_(std::move(self.current_mailbox_element()->sender)),
      id_(self.current_mailbox_element()->mid.response_id()) {
    self.current_mailbox_element()->mid.mark_as_answered();
  }

  void answer(client_reply&& reply) const {
    if (sender_)
      any_caf::deliver(sender_, id_, std::move(reply));
  }

private:
  caf::strong_actor_ptr sender_;
  caf::message_id id_;
};

} // namespace onetrip

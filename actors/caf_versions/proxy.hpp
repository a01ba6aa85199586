#pragma once

#include "actors/caf_versions/differences.hpp"

#include <caf/actor_proxy.hpp>

namespace onetrip::any_caf {

/// An actor's handle with no mailbox behind it.
class proxy : public caf::actor_proxy {
public:
  using caf::actor_proxy::actor_proxy;

  enqueue_result enqueue(caf::mailbox_element_ptr message, executor* /*unit*/) final {
    carry(std::move(message));
    return static_cast<enqueue_result>(true);
  }

  void kill_proxy(executor* unit, caf::error reason) final { cleanup(std::move(reason), unit); }

protected:
  /// From any thread.
  virtual void carry(caf::mailbox_element_ptr message) = 0;

#if ONETRIP_CAF_MAJOR >= 1
private:
  const char* name() const final { return "onetrip.link"; }
  void force_close_mailbox() final {}
#endif
};

} // namespace onetrip::any_caf

#pragma once

#include "actors/caf_versions/differences.hpp"

#include <caf/actor_system.hpp>
#include <caf/event_based_actor.hpp>

#include <functional>

namespace onetrip::net {

/// An actor that always runs on one thread that also serves sockets, as CAF's brokers do. That
/// saves two hand-offs for each message, and keeps it going however busy the user's scheduler is.
/// The actors that it wakes run on the scheduler.
class hosted_actor : public caf::event_based_actor {
public:
  /// Runs a job on that thread, later. It is called from any.
  using host = std::function<void(std::function<void()>)>;

  hosted_actor(caf::actor_config& config, host post)
    : caf::event_based_actor(config), unit_(*this, std::move(post)) {}

  using caf::event_based_actor::enqueue;

  any_caf::enqueue_result enqueue(caf::mailbox_element_ptr message,
                                  any_caf::executor* /*unit*/) override {
    return caf::event_based_actor::enqueue(std::move(message), &unit_);
  }

  void launch(any_caf::executor* /*unit*/, bool lazy, bool hide) override {
    caf::event_based_actor::launch(&unit_, lazy, hide);
  }

private:
  class host_unit : public any_caf::custom_executor {
  public:
    host_unit(hosted_actor& owner, host post)
      : custom_executor(owner.home_system()), owner_(owner), post_(std::move(post)) {}

  private:
    void run_soon() override {
      post_([this] { run(); });
    }

    void run() {
      // Sockets are served only between turns.
      constexpr std::size_t messages_in_a_turn = 128;
      auto& owner = owner_;
      if (owner.resume(any_caf::system_executor(owner.home_system()), messages_in_a_turn)
          == caf::resumable::resume_later)
        run_soon();
      else
        intrusive_ptr_release(owner.ctrl());
    }

    hosted_actor& owner_;
    host post_;
  };

  host_unit unit_;
};

} // namespace onetrip::net

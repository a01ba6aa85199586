#pragma once

#include "actors/net/link.hpp"

#include <caf/actor_system.hpp>
#include <caf/event_based_actor.hpp>
#include <caf/send.hpp>

#include <future>

namespace onetrip::net {

/// An actor that always runs on a network's thread, as CAF's brokers do. That saves two hand-offs
/// for each message, lets it use its links directly, and keeps it going however busy the user's
/// scheduler is. The actors that it wakes run on the scheduler.
class resident_actor : public caf::event_based_actor {
public:
  resident_actor(caf::actor_config& config, std::shared_ptr<network> net)
    : caf::event_based_actor(config), network_(std::move(net)), unit_(*this) {
    // A peer's unexpected message must neither print nor end this actor.
    set_default_handler(caf::drop);
    set_error_handler([](caf::error&) {});
  }

  using caf::event_based_actor::enqueue;

  any_caf::enqueue_result enqueue(caf::mailbox_element_ptr message,
                                  any_caf::executor* /*unit*/) override {
    return caf::event_based_actor::enqueue(std::move(message), &unit_);
  }

  void launch(any_caf::executor* /*unit*/, bool lazy, bool hide) override {
    caf::event_based_actor::launch(&unit_, lazy, hide);
  }

protected:
  const std::shared_ptr<network>& net() const { return network_; }

  caf::actor own_handle() { return caf::actor_cast<caf::actor>(ctrl()); }

private:
  class network_unit : public any_caf::custom_executor {
  public:
    explicit network_unit(resident_actor& owner)
      : custom_executor(owner.home_system()), owner_(owner) {}

  private:
    void run_soon() override {
      owner_.network_->post([this] { run(); });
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

    resident_actor& owner_;
  };

  std::shared_ptr<network> network_;
  network_unit unit_;
};

/// A network and the actors that reside on it, which it outlives.
class residence {
public:
  residence() = default;
  residence(const residence&) = delete;
  residence& operator=(const residence&) = delete;

  ~residence() {
    for (auto& [actor, end] : actors_) {
      caf::anon_send_exit(actor, caf::exit_reason::kill);
      end.wait();
    }
    network_->stop();
  }

  template <class Actor, class... Arguments>
  caf::actor spawn(caf::actor_system& system, Arguments&&... arguments) {
    auto actor = system.spawn<Actor>(network_, std::forward<Arguments>(arguments)...);
    const auto end = std::make_shared<std::promise<void>>();
    actors_.emplace_back(actor, end->get_future());
    actor->attach_functor([end] { end->set_value(); });
    return actor;
  }

  /// Blocks until the actor spawned last has ended.
  void wait() const { actors_.back().second.wait(); }

  const std::shared_ptr<network>& net() const { return network_; }

private:
  std::shared_ptr<network> network_ = std::make_shared<network>();
  std::vector<std::pair<caf::actor, std::future<void>>> actors_;
};

} // namespace onetrip::net

// This folder has all that differs between CAF 0.17 and CAF 1.x inside the library. Other files use
// what is here, and the calls that both versions have.

#pragma once

#include "onetrip/error.hpp"

#include <caf/actor_system.hpp>
#include <caf/actor_system_config.hpp>
#include <caf/local_actor.hpp>
#include <caf/mailbox_element.hpp>
#include <caf/resumable.hpp>

#if ONETRIP_CAF_MAJOR == 0
#include <caf/execution_unit.hpp>
#else
#include <caf/scheduler.hpp>
#endif

namespace onetrip::any_caf {

#if ONETRIP_CAF_MAJOR == 0

/// What runs an actor that a message has woken.
using executor = caf::execution_unit;
using enqueue_result = void;

/// An executor of our own.
class custom_executor : public executor {
public:
  explicit custom_executor(caf::actor_system& system) : executor(&system) {}

protected:
  virtual void run_soon() = 0;

private:
  void exec_later(caf::resumable* /*job*/) final { run_soon(); }
};

/// The actors that are woken through it run on the system's scheduler.
inline executor* system_executor(caf::actor_system& system) {
  return system.dummy_execution_unit();
}

template <class Content>
caf::mailbox_element_ptr envelope(caf::strong_actor_ptr sender, caf::message_id id,
                                  Content&& content) {
  return caf::make_mailbox_element(std::move(sender), id, {}, std::forward<Content>(content));
}

/// Keep the result for as long as the request is open.
inline std::shared_ptr<void> time_out_after(caf::local_actor& self, caf::message_id request,
                                            std::chrono::nanoseconds time) {
  self.request_response_timeout(caf::duration{std::chrono::ceil<std::chrono::milliseconds>(time)},
                                request);
  return nullptr;
}

inline caf::error error_with(errc code, caf::message context) {
  return {static_cast<std::uint8_t>(code), caf::atom("onetrip"), std::move(context)};
}

inline bool is_ours(const caf::error& error) {
  return error && error.category() == caf::atom("onetrip");
}

inline std::string text_of(const caf::error& error) {
  return caf::actor_system_config::render(error);
}

inline void limit_threads(caf::actor_system_config& config, std::size_t threads) {
  config.set("scheduler.max-threads", threads);
}

inline void share_work(caf::actor_system_config& config) {
  config.set("scheduler.policy", caf::atom("sharing"));
}

/// `spawn(system, arguments)` gives a `caf::actor_factory_result`.
template <class Spawn>
void add_factory(caf::actor_system_config& config, const std::string& name, Spawn spawn) {
  config.add_actor_factory(name, [spawn](caf::actor_config& asked, caf::message& with) {
    return spawn(asked.host->system(), with);
  });
}

#else

using executor = caf::scheduler;
using enqueue_result = bool;

class custom_executor : public executor {
public:
  explicit custom_executor(caf::actor_system& /*system*/) {}

protected:
  virtual void run_soon() = 0;

private:
  void schedule(caf::resumable* /*job*/) final { run_soon(); }
  void delay(caf::resumable* /*job*/) final { run_soon(); }
  void start() final {}
  void stop() final {}
};

inline executor* system_executor(caf::actor_system& system) {
  return &system.scheduler();
}

template <class Content>
caf::mailbox_element_ptr envelope(caf::strong_actor_ptr sender, caf::message_id id,
                                  Content&& content) {
  return caf::make_mailbox_element(std::move(sender), id, std::forward<Content>(content));
}

inline std::shared_ptr<void> time_out_after(caf::local_actor& self, caf::message_id request,
                                            std::chrono::nanoseconds time) {
  return {nullptr, [timer = self.request_response_timeout(time, request)](void*) mutable {
            timer.dispose();
          }};
}

inline caf::error error_with(errc code, caf::message context) {
  return {code, std::move(context)};
}

inline bool is_ours(const caf::error& error) {
  return error && error.category() == caf::type_id_v<errc>;
}

inline std::string text_of(const caf::error& error) {
  return to_string(error);
}

inline void limit_threads(caf::actor_system_config& config, std::size_t threads) {
  config.set("caf.scheduler.max-threads", threads);
}

inline void share_work(caf::actor_system_config& config) {
  config.set("caf.scheduler.policy", "sharing");
}

template <class Spawn>
void add_factory(caf::actor_system_config& config, const std::string& name, Spawn spawn) {
  config.add_actor_factory(name, [spawn](caf::actor_system& system, caf::actor_config&,
                                         caf::message& with) { return spawn(system, with); });
}

#endif

/// From no actor's thread in particular.
template <class Content>
void deliver(const caf::strong_actor_ptr& receiver, caf::message_id id, Content&& content,
             caf::strong_actor_ptr sender = nullptr) {
  receiver->enqueue(envelope(std::move(sender), id, std::forward<Content>(content)), nullptr);
}

/// Makes our messages known to an actor system that has yet to be made.
void add_message_types(caf::actor_system_config& config);

} // namespace onetrip::any_caf

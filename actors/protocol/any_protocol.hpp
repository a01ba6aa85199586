#pragma once

#include "actors/protocol/outbox.hpp"

#include <concepts>
#include <memory>
#include <typeindex>

namespace onetrip {

/// One process's state under some algorithm. Operations may overlap; a class has an `on_<message>`
/// for each kind of message that its algorithm sends.
template <class T>
concept protocol = requires(T& state, operation_id operation, const value& v, outbox& out) {
  state.write(operation, v, out);
  state.read(operation, out);
  state.on_read(read_message{}, out);
  state.on_state(state_message{}, out);
  { state.abandon(operation) } -> std::same_as<effect>;
};

/// Holds any protocol, still as a value that copies and compares.
class any_protocol {
public:
  template <class T>
    requires(!std::same_as<T, any_protocol>) && protocol<T>
  explicit any_protocol(T state) : held_(std::make_unique<holder<T>>(std::move(state))) {}

  any_protocol(const any_protocol& other) : held_(other.held_->clone()) {}
  any_protocol(any_protocol&&) noexcept = default;
  any_protocol& operator=(const any_protocol& other) { return *this = any_protocol{other}; }
  any_protocol& operator=(any_protocol&&) noexcept = default;
  ~any_protocol() = default;

  /// Only at a writer.
  void write(operation_id operation, const value& v, outbox& out) {
    held_->write(operation, v, out);
  }

  void read(operation_id operation, outbox& out) { held_->read(operation, out); }

  /// Forgets a waiting operation, which then never completes. What it has sent stays sent.
  effect abandon(operation_id operation) { return held_->abandon(operation); }

  void on_write(const write_message& message, outbox& out) { held_->on(message, out); }
  void on_read(const read_message& message, outbox& out) { held_->on(message, out); }
  void on_state(const state_message& message, outbox& out) { held_->on(message, out); }
  void on_store(const store_message& message, outbox& out) { held_->on(message, out); }
  void on_ack(const ack_message& message, outbox& out) { held_->on(message, out); }

  /// Calls the handler for the message's kind.
  void receive(const peer_message& message, outbox& out) {
    std::visit([&](const auto& content) { held_->on(content, out); }, message);
  }

  std::strong_ordering operator<=>(const any_protocol& other) const {
    return held_->compare(*other.held_);
  }

  bool operator==(const any_protocol& other) const { return std::is_eq(*this <=> other); }

private:
  struct interface {
    virtual ~interface() = default;
    virtual std::unique_ptr<interface> clone() const = 0;
    virtual std::strong_ordering compare(const interface& other) const = 0;
    virtual void write(operation_id operation, const value& v, outbox& out) = 0;
    virtual void read(operation_id operation, outbox& out) = 0;
    virtual effect abandon(operation_id operation) = 0;
    virtual void on(const write_message& message, outbox& out) = 0;
    virtual void on(const read_message& message, outbox& out) = 0;
    virtual void on(const state_message& message, outbox& out) = 0;
    virtual void on(const store_message& message, outbox& out) = 0;
    virtual void on(const ack_message& message, outbox& out) = 0;
  };

  template <class T>
  struct holder final : interface {
    explicit holder(T initial) : state(std::move(initial)) {}

    std::unique_ptr<interface> clone() const override { return std::make_unique<holder>(state); }

    std::strong_ordering compare(const interface& other) const override {
      if (typeid(other) != typeid(holder))
        return std::type_index{typeid(holder)} <=> std::type_index{typeid(other)};
      return state <=> static_cast<const holder&>(other).state;
    }

    void write(operation_id operation, const value& v, outbox& out) override {
      state.write(operation, v, out);
    }

    void read(operation_id operation, outbox& out) override { state.read(operation, out); }

    effect abandon(operation_id operation) override { return state.abandon(operation); }

    void on(const write_message& message, outbox& out) override {
      if constexpr (requires { state.on_write(message, out); })
        state.on_write(message, out);
    }

    void on(const read_message& message, outbox& out) override { state.on_read(message, out); }

    void on(const state_message& message, outbox& out) override { state.on_state(message, out); }

    void on(const store_message& message, outbox& out) override {
      if constexpr (requires { state.on_store(message, out); })
        state.on_store(message, out);
    }

    void on(const ack_message& message, outbox& out) override {
      if constexpr (requires { state.on_ack(message, out); })
        state.on_ack(message, out);
    }

    T state;
  };

  std::unique_ptr<interface> held_;
};

} // namespace onetrip

#pragma once

#include "app/service/redis/service.hpp"

namespace onetrip::redis {

/// Carries out one command, in as many calls to the node as that takes. Once it is destroyed it
/// starts no more of them.
class task : public std::enable_shared_from_this<task> {
public:
  /// The reply's bytes, or why the node could not help.
  using result = caf::expected<std::string>;

  explicit task(service& port) : shared(port) {}
  task(const task&) = delete;
  task& operator=(const task&) = delete;
  virtual ~task() = default;

  virtual bool needs_majority() const { return true; }

  /// `then` runs once, later, and may destroy this.
  void begin(bool is_resp3, std::function<void(result)> then) {
    reply.is_resp3 = is_resp3;
    then_ = std::move(then);
    start();
  }

protected:
  virtual void start() = 0;

  void finish() { then_(std::move(reply.bytes)); }

  void fail(const caf::error& error) { then_(error); }

  template <class Handler>
  auto while_wanted(Handler handle) {
    return [owner = weak_from_this(), handle = std::move(handle)](auto&&... answer) mutable {
      if (const auto self = owner.lock())
        handle(std::forward<decltype(answer)>(answer)...);
    };
  }

  service& shared;
  reply_writer reply;

private:
  std::function<void(result)> then_;
};

/// Answers from the node's metrics.
class measuring_task : public task {
public:
  using answer = std::function<void(const node_metrics&, reply_writer&)>;

  measuring_task(service& port, answer write) : task(port), write_(std::move(write)) {}

  bool needs_majority() const override { return false; }

private:
  void start() override {
    shared.node.measure(while_wanted([this](const node_metrics& node) {
      write_(node, reply);
      finish();
    }));
  }

  answer write_;
};

} // namespace onetrip::redis

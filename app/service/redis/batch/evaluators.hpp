#pragma once

#include "app/service/redis/batch/batch.hpp"

#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <thread>

namespace onetrip::redis {

/// A node's processes for batches, each with a thread that waits for it. One more is started
/// whenever all are busy.
class evaluators {
public:
  static constexpr std::size_t max_processes = 8;

  /// A batch that has waited for longer than `patience` is refused.
  explicit evaluators(std::chrono::duration<double> patience) : patience_(patience) {}

  /// `then` runs on another thread, or never if `work` is gone before its turn.
  void submit(std::weak_ptr<const batch> work, std::function<void(batch_result)> then);

private:
  struct order {
    std::weak_ptr<const batch> work;
    std::function<void(batch_result)> then;
    std::chrono::steady_clock::time_point arrival = std::chrono::steady_clock::now();
  };

  void serve(const std::stop_token& stop);

  std::chrono::duration<double> patience_;
  std::mutex mutex_;
  std::condition_variable_any has_orders_;
  std::deque<order> orders_;
  std::size_t busy_ = 0;
  /// Last, so that they end first.
  std::vector<std::jthread> threads_;
};

} // namespace onetrip::redis

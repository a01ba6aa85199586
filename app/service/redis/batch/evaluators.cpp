#include "app/service/redis/batch/evaluators.hpp"

#include "app/service/redis/batch/evaluator_process.hpp"

namespace onetrip::redis {

void evaluators::submit(std::weak_ptr<const batch> work, std::function<void(batch_result)> then) {
  const std::lock_guard lock{mutex_};
  orders_.push_back({std::move(work), std::move(then)});
  if (busy_ + orders_.size() > threads_.size() && threads_.size() < max_processes)
    threads_.emplace_back([this](const std::stop_token& stop) { serve(stop); });
  has_orders_.notify_one();
}

void evaluators::serve(const std::stop_token& stop) {
  evaluator_process process;
  std::unique_lock lock{mutex_};
  while (has_orders_.wait(lock, stop, [&] { return !orders_.empty(); }) && !stop.stop_requested()) {
    const auto next = std::move(orders_.front());
    orders_.pop_front();
    const auto work = next.work.lock();
    if (!work)
      continue;
    ++busy_;
    lock.unlock();
    auto result = std::chrono::steady_clock::now() - next.arrival > patience_
                    ? batch_result::of_error("ERR busy: other scripts ran until the timeout")
                    : process.evaluate(*work);
    lock.lock();
    --busy_;
    next.then(std::move(result));
  }
}

} // namespace onetrip::redis

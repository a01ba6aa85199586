#pragma once

#include "app/history/checker.hpp"
#include "app/history/event.hpp"
#include "onetrip/client.hpp"

#include <mutex>

namespace onetrip::test {

/// Carries out operations for any number of threads, and judges their history.
class recorder {
public:
  bool read(const client& target, std::size_t thread, const std::string& name,
            timeout_duration timeout) {
    history::event event{0, std::to_string(thread), "", R"("read")", '"' + name + '"', "null"};
    record(event, "invoke");
    const auto result = target.read(timeout);
    event.value = result ? result->value_or("null") : "null";
    record(event, result ? "ok" : "fail");
    return static_cast<bool>(result);
  }

  bool write(const client& target, std::size_t thread, const std::string& name,
             std::uint64_t number, timeout_duration timeout) {
    const history::event event{
      0, std::to_string(thread), "", R"("write")", '"' + name + '"', std::to_string(number)};
    record(event, "invoke");
    const auto result = target.write(event.value, timeout);
    record(event, result ? "ok" : result.error() == errc::outcome_unknown ? "info" : "fail");
    return static_cast<bool>(result);
  }

  history::verdict finish() { return history::check(std::move(history_).finish()); }

private:
  void record(history::event event, const std::string& type) {
    const std::lock_guard lock{mutex_};
    event.line = ++lines_;
    event.type = '"' + type + '"';
    history_.add(event);
  }

  std::mutex mutex_;
  history::history_builder history_;
  history::line_number lines_ = 0;
};

} // namespace onetrip::test

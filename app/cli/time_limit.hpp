#pragma once

#include "app/cli/command.hpp"

#include <chrono>
#include <condition_variable>
#include <cstdlib>
#include <iostream>
#include <thread>

namespace onetrip::cli {

/// Unless it is destroyed in time, prints `last_words` and ends the program with "no answer". From
/// a thread of its own, so that it also ends a blocked read or a long sort.
class time_limit {
public:
  time_limit(std::chrono::nanoseconds limit, std::string last_words)
    : watcher_([limit, words = std::move(last_words)](const std::stop_token& stop) {
        std::mutex mutex;
        std::unique_lock lock{mutex};
        if (std::condition_variable_any{}.wait_for(lock, stop, limit,
                                                   [&] { return stop.stop_requested(); }))
          return;
        std::cout << words << std::flush;
        std::_Exit(static_cast<int>(exit_code::no_answer));
      }) {}

private:
  std::jthread watcher_;
};

} // namespace onetrip::cli

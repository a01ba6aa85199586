#pragma once

#include <chrono>
#include <thread>

namespace onetrip::soak {

/// Clients work in a burst at each beat, and faults strike just after one. So operations overlap
/// each other and the faults, though the machine is idle for most of the time.
inline void wait_for_beat() {
  constexpr std::chrono::milliseconds beat{250};
  const auto now = std::chrono::steady_clock::now();
  std::this_thread::sleep_until(now - now.time_since_epoch() % beat + beat);
}

} // namespace onetrip::soak

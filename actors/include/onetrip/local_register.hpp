#pragma once

#include "onetrip/client.hpp"
#include "onetrip/register_options.hpp"

#include <vector>

namespace onetrip {

/// A register whose processes are actors of one actor system. They stop when it is destroyed,
/// which must happen before the system is.
class local_register {
public:
  /// Fails with `errc::invalid_argument` if an option is out of range.
  [[nodiscard]] static caf::expected<local_register> spawn(caf::actor_system& system,
                                                           const register_options& options = {});

  local_register(const local_register&) = delete;
  local_register(local_register&& other) noexcept = default;
  local_register& operator=(const local_register&) = delete;
  local_register& operator=(local_register&& other) noexcept;
  ~local_register();

  /// The number of processes, crashed ones included.
  std::size_t size() const { return processes_.size(); }

  /// A client of one process. Throws `std::out_of_range` if there is no such process.
  client at(std::size_t process) const { return client{processes_.at(process)}; }

  /// Throws `std::out_of_range` if there is no such process.
  const process_actor& handle(std::size_t process) const { return processes_.at(process); }

  /// Kills a process for good; it serves no operation that begins after this call. Throws
  /// `std::out_of_range` if there is no such process.
  void crash(std::size_t process) const;

private:
  local_register() = default;

  std::vector<process_actor> processes_;
};

} // namespace onetrip

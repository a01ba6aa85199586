#include "onetrip/local_register.hpp"

#include "actors/process/error.hpp"
#include "actors/process/wiring.hpp"
#include "actors/protocol/algorithms.hpp"

namespace onetrip {

caf::expected<local_register> local_register::spawn(caf::actor_system& system,
                                                    const register_options& options) {
  if (auto fault = fault_in(options); !fault.empty())
    return make_error(errc::invalid_argument, std::move(fault));
  local_register result;
  result.processes_ = spawn_wired_processes(system, options, [](auto) { return instruments{}; });
  return result;
}

local_register& local_register::operator=(local_register&& other) noexcept {
  local_register former{std::move(other)};
  processes_.swap(former.processes_);
  return *this;
}

local_register::~local_register() {
  for (const auto& process : processes_)
    onetrip::crash(process);
}

void local_register::crash(std::size_t process) const {
  onetrip::crash(processes_.at(process));
}

} // namespace onetrip

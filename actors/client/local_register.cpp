#include "onetrip/local_register.hpp"

#include "actors/process/error.hpp"
#include "actors/process/process.hpp"
#include "actors/protocol/algorithms.hpp"

#include <caf/send.hpp>

namespace onetrip {
namespace {

caf::error validate(const register_options& options) {
  const auto invalid = [](const std::string& cause) {
    return make_error(errc::invalid_argument, cause);
  };
  if (std::ranges::find(all_algorithms, options.algorithm) == all_algorithms.end())
    return invalid("no such algorithm");
  if (options.processes < 1 || options.processes > max_processes)
    return invalid("processes must be from 1 to " + std::to_string(max_processes));
  if (options.writers < 1 || options.writers > options.processes)
    return invalid("writers must be from 1 to the number of processes");
  if (options.writers > 1 && !takes_several_writers(options.algorithm))
    return invalid(std::string{name_of(options.algorithm)} + " has a single writer");
  return {};
}

} // namespace

caf::expected<local_register> local_register::spawn(caf::actor_system& system,
                                                    const register_options& options) {
  if (auto error = validate(options))
    return error;
  std::vector<process_settings> all;
  all.reserve(options.processes);
  for (std::size_t index = 0; index < options.processes; ++index)
    all.push_back({process_at(index), options, {}, std::nullopt});
  local_register result;
  for (const auto& process : spawn_wired_processes(system, all, observer_actor{}))
    result.processes_.push_back(caf::actor_cast<caf::strong_actor_ptr>(process));
  return result;
}

local_register& local_register::operator=(local_register&& other) noexcept {
  local_register former{std::move(other)};
  processes_.swap(former.processes_);
  return *this;
}

local_register::~local_register() {
  for (const auto& process : processes_)
    caf::anon_send_exit(process, caf::exit_reason::kill);
}

void local_register::crash(std::size_t process) const {
  caf::anon_send_exit(processes_.at(process), caf::exit_reason::kill);
}

} // namespace onetrip

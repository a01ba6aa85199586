#include "bench/etcd/redis_load.hpp"

#include <algorithm>
#include <limits>
#include <sstream>

namespace onetrip::bench {
namespace {

/// It takes a count as an `int`.
constexpr double max_redis_requests = std::numeric_limits<int>::max();

command_line with_redis_flags(command_line command, const load_settings& load,
                              std::uint64_t pipeline, double requests) {
  command.insert(command.end(),
                 {"--csv", "-t", load.read_share > 0 ? "get" : "set", "-c",
                  std::to_string(load.clients / pipeline), "-P", std::to_string(pipeline), "-r",
                  std::to_string(load.keys), "-d", std::to_string(load.value_bytes), "-n",
                  std::to_string(static_cast<int>(std::min(requests, max_redis_requests)))});
  return command;
}

} // namespace

command_line prepare_redis_load(const command_line& client, const load_settings& load,
                                std::uint64_t pipeline, const std::filesystem::path& folder) {
  using seconds = std::chrono::duration<double>;
  const auto rate_of = [&](const command_line& command) {
    return redis_figures_of(child_process{command, folder / "redis-benchmark"}).rate;
  };
  // It draws keys at random. Ten writes for each miss one key in 22,000.
  const load_settings filling{
    .clients = 64, .read_share = 0, .keys = load.keys, .value_bytes = load.value_bytes};
  rate_of(with_redis_flags(client, filling, 1, 10 * static_cast<double>(load.keys)));

  // It runs for a count and not for a time, so the warm-up doubles until it tells the rate.
  auto requests = 8 * static_cast<double>(load.clients);
  seconds taken{};
  while (taken < load.warm_up / 2 && requests < max_redis_requests) {
    requests *= 2;
    taken = seconds{requests / rate_of(with_redis_flags(client, load, pipeline, requests))};
  }
  return with_redis_flags(client, load, pipeline, requests * std::max(1.0, load.duration / taken));
}

redis_figures redis_figures_of(const child_process& client) {
  std::istringstream lines{client.result()};
  std::string headings;
  std::string values;
  std::getline(std::getline(lines, headings), values);
  const auto column = [&](std::string_view heading) {
    std::istringstream left{headings};
    std::istringstream right{values};
    for (std::string name, value; std::getline(left, name, '"') && std::getline(right, value, '"');)
      if (name == heading)
        return std::stod(value);
    client.fail("did not report " + std::string{heading});
  };
  return {column("rps"), 1000 * column("p50_latency_ms"), 1000 * column("p99_latency_ms")};
}

} // namespace onetrip::bench

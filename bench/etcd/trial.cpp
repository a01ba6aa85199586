#include "bench/etcd/trial.hpp"

#include "app/text/durations.hpp"
#include "app/text/words.hpp"
#include "bench/etcd/redis_load.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>
#include <unistd.h>

#include <fstream>
#include <thread>

namespace onetrip::bench {
namespace {

using node_states = std::vector<contender::node_state>;

load_settings timed_load(const comparison_setup& setup, const scenario& plan) {
  auto load = plan.load;
  load.warm_up =
    std::max<std::chrono::nanoseconds>(setup.duration / 4, std::chrono::milliseconds{1});
  // An election takes one to two seconds, and must end within the run to be seen whole.
  constexpr std::chrono::nanoseconds election_run = std::chrono::seconds{3};
  load.duration =
    plan.headline == figure::stall ? std::max(setup.duration, election_run) : setup.duration;
  return load;
}

void add_load_flags(command_line& command, const load_settings& load) {
  command.insert(
    command.end(),
    {fmt::format("--clients={}", load.clients), fmt::format("--reads={}", load.read_share),
     fmt::format("--keys={}", load.keys), fmt::format("--value-bytes={}", load.value_bytes),
     fmt::format("--rate={}", load.rate), "--warm-up=" + text::spell_duration(load.warm_up),
     "--duration=" + text::spell_duration(load.duration),
     "--timeout=" + text::spell_duration(load.timeout)});
  if (load.fills)
    command.emplace_back("--fill");
  if (load.cas_share > 0)
    command.push_back(fmt::format("--cas={}", load.cas_share));
  if (load.exchange_share > 0)
    command.push_back(fmt::format("--exchanges={}", load.exchange_share));
  if (load.adds)
    command.emplace_back("--add");
  if (load.is_disjoint)
    command.emplace_back("--disjoint");
  if (load.lifetime.count() > 0)
    command.push_back("--ttl=" + text::spell_duration(load.lifetime));
}

/// Leaves out a node with only the odd operation, such as the one that opens a connection.
std::vector<std::string> nodes_used(const contender& cluster, const node_states& before,
                                    const node_states& after) {
  std::vector<double> counts(after.size());
  for (std::size_t index = 0; index < counts.size(); ++index) {
    // ZooKeeper counts anew after an election.
    const auto [earlier, later] = std::pair{before[index].operations, after[index].operations};
    counts[index] = later < earlier ? later : later - earlier;
  }
  std::vector<std::string> names;
  for (std::size_t index = 0; index < counts.size(); ++index)
    if (counts[index] > std::ranges::max(counts) / 20)
      names.push_back(cluster.nodes()[index].name);
  return names;
}

std::size_t pick_victim(victim kind, const node_states& states) {
  const auto [least, most] = std::ranges::minmax_element(states, {}, [](const auto& each) {
    return std::pair{each.is_leader, each.operations};
  });
  return static_cast<std::size_t>((kind == victim::busiest ? most : least) - states.begin());
}

/// Of any node that lived, so that one's progress cannot hide another's stall.
double longest_node_gap(const child_process& client, const nlohmann::json& report,
                        const contender& cluster) {
  const auto gaps = report.value("node_gaps_ms", std::vector<double>{});
  if (gaps.size() != cluster.nodes().size())
    client.fail("did not report node_gaps_ms");
  double longest = 0;
  for (std::size_t index = 0; index < gaps.size(); ++index)
    if (!cluster.nodes()[index].is_killed)
      longest = std::max(longest, gaps[index]);
  return longest;
}

void read_figures(const child_process& client, const scenario& plan, const contender& cluster,
                  trial& result) {
  const auto report = nlohmann::json::parse(client.result(), nullptr, false);
  const auto number = [&](const char* field) {
    if (!report.contains(field) || !report[field].is_number())
      client.fail(fmt::format("did not report {}", field));
    return report[field].get<double>();
  };
  for (const auto& kind : figure_kinds)
    result.figures.at(static_cast<std::size_t>(kind.which)) = number(kind.field);
  result.errors = static_cast<std::uint64_t>(number("errors"));
  result.missed = static_cast<std::uint64_t>(number("missed"));
  result.false_conditions = static_cast<std::uint64_t>(number("false_conditions"));
  const double successes =
    number("reads") + number("writes") + number("updates") + number("false_conditions");
  result.least_share =
    number("fewest_of_client") * static_cast<double>(plan.load.clients) / successes;
  if (plan.is_spread)
    result.figures.at(static_cast<std::size_t>(figure::stall)) =
      longest_node_gap(client, report, cluster);
}

history_verdict check_history(const comparison_setup& setup, const std::filesystem::path& file) {
  const child_process checker{{setup.programs.onetrip, "check", "--json", file},
                              file.parent_path() / "onetrip check"};
  checker.wait();
  const auto verdict = nlohmann::json::parse(checker.output(), nullptr, false);
  if (!verdict.contains("atomic"))
    checker.fail("gave no verdict");
  const auto& atomic = verdict["atomic"];
  return {atomic.is_null() ? std::nullopt : std::optional{atomic.get<bool>()},
          verdict.at("operations").get<std::uint64_t>()};
}

/// Of all cores together, since the machine started.
std::chrono::duration<double> machine_busy_time() {
  std::ifstream stat{"/proc/stat"};
  std::string label;
  std::array<double, 8> ticks{};
  stat >> label;
  for (auto& each : ticks)
    stat >> each;
  const auto [user, nice, system, idle, waiting, hard_irq, soft_irq, stolen] = ticks;
  return std::chrono::duration<double>{user + nice + system + hard_irq + soft_irq + stolen}
         / static_cast<double>(::sysconf(_SC_CLK_TCK));
}

/// How many cores were busy with what, since it was made.
class core_meter {
public:
  core_meter(const contender& cluster, const child_process& client)
    : cluster_(cluster), client_(client) {}

  void read_into(trial& result) const {
    const auto elapsed = std::chrono::steady_clock::now() - start_;
    result.client_cores = (client_.processor_time() - client_before_) / elapsed;
    result.node_cores = (cluster_.processor_time() - nodes_before_) / elapsed;
    result.other_cores = std::max(0.0, (machine_busy_time() - machine_before_) / elapsed
                                         - result.client_cores - result.node_cores);
  }

private:
  const contender& cluster_;
  const child_process& client_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  std::chrono::duration<double> client_before_ = client_.processor_time();
  std::chrono::duration<double> nodes_before_ = cluster_.processor_time();
  std::chrono::duration<double> machine_before_ = machine_busy_time();
};

/// Follows the client through its run, and kills the victim a quarter of the way in.
void watch_run(contender& cluster, const child_process& client, std::chrono::nanoseconds duration,
               std::optional<std::size_t> doomed, trial& result) {
  client.wait_until([&] { return text::mentions(client.errors(), measuring_line); });
  const auto start = std::chrono::steady_clock::now();
  const core_meter cores{cluster, client};
  if (doomed) {
    std::this_thread::sleep_until(start + duration / 4);
    if (client.status())
      client.fail("ended before the kill; it needs a longer --duration");
    cluster.kill(*doomed);
    result.killed = cluster.nodes()[*doomed].name;
  }
  // Short of the end, after which the client does other work.
  std::this_thread::sleep_until(start + duration * 9 / 10);
  cores.read_into(result);
  std::this_thread::sleep_until(start + duration);
}

trial run_redis_trial(const contender& cluster, const load_settings& load, std::uint64_t pipeline,
                      const std::filesystem::path& folder) {
  const auto command = prepare_redis_load(cluster.client_command(), load, pipeline, folder);
  const auto at_start = cluster.states();
  const child_process client{command, folder / (cluster.name() + "'s client")};
  const core_meter cores{cluster, client};
  client.wait(load.duration);
  trial result;
  cores.read_into(result);
  const auto [rate, p50, p99] = redis_figures_of(client);
  result.figures = {rate, p50, p99, unmeasured};
  result.used = nodes_used(cluster, at_start, cluster.states());
  return result;
}

} // namespace

trial run_trial(contender_factory& make_cluster, const comparison_setup& setup,
                const scenario& plan, const std::filesystem::path& folder) {
  const auto cluster = make_cluster(setup, plan, folder);
  cluster->start();
  const auto load = timed_load(setup, plan);
  if (plan.uses_redis_port())
    return run_redis_trial(*cluster, load, plan.pipeline, folder);
  const auto history = folder / "history.jsonl";
  auto command = cluster->client_command();
  add_load_flags(command, load);
  if (plan.is_spread)
    command.emplace_back("--spread");
  if (plan.checks_history)
    command.insert(command.end(), {"--history", history});

  trial result;
  const auto at_start = cluster->states();
  for (std::size_t index = 0; index < at_start.size(); ++index)
    if (at_start[index].is_leader)
      result.leader = cluster->nodes()[index].name;
  const child_process client{command, folder / (cluster->name() + "'s client")};

  // The victim is picked in the warm-up, since to ask the nodes costs them time.
  node_states before_kill;
  std::optional<std::size_t> doomed;
  if (plan.kills != victim::none) {
    client.wait_until([&] { return text::mentions(client.errors(), warm_up_line); });
    before_kill = cluster->states();
    doomed = pick_victim(plan.kills, before_kill);
  }
  watch_run(*cluster, client, load.duration, doomed, result);
  client.wait();

  const auto at_end = cluster->states();
  read_figures(client, plan, *cluster, result);
  result.used = nodes_used(*cluster, at_start, doomed ? before_kill : at_end);
  if (doomed)
    result.used_after_kill = nodes_used(*cluster, before_kill, at_end);
  if (plan.checks_history)
    result.history = check_history(setup, history);
  return result;
}

} // namespace onetrip::bench

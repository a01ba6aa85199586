#include "bench/etcd/contender.hpp"

#include <fmt/format.h>

#include <fstream>
#include <sstream>

namespace onetrip::bench {

contender::contender(const comparison_setup& setup, const scenario& plan,
                     std::filesystem::path folder, std::size_t node_count)
  : setup_(setup), plan_(plan), folder_(std::move(folder)), nodes_(node_count) {
  if (plan.has_slow_links)
    relay_.emplace(setup.link_delay);
  char letter = 'a';
  for (auto& each : nodes_) {
    const auto port = each.peer_port.number();
    each.name = letter++;
    each.peer_address = loopback_address(relay_ ? relay_->open_to(port) : port);
  }
}

void contender::start() {
  for (auto& each : nodes_)
    each.process.emplace(node_command(each),
                         folder_ / fmt::format("{} node {}", name(), each.name));
  nodes_.front().process->wait_until(
    [this] { return std::ranges::all_of(states(), &node_state::is_ready); });
}

void contender::kill(std::size_t index) {
  nodes_.at(index).process->kill();
  nodes_.at(index).is_killed = true;
}

std::vector<contender::node_state> contender::states() const {
  std::vector<node_state> result;
  for (const auto& each : nodes_) {
    if (const auto status = each.process->status(); status && !each.is_killed)
      each.process->fail(fmt::format("ended by itself, with status {}", *status));
    result.push_back(each.is_killed ? node_state{} : state_of(each));
  }
  return result;
}

std::chrono::duration<double> contender::processor_time() const {
  std::chrono::duration<double> sum{};
  for (const auto& each : nodes_)
    sum += each.process->processor_time();
  return sum;
}

std::string contender::metrics_of(const node& which, bool has_tls) const {
  // A node's certificate names the node and not its address, which curl would refuse.
  const child_process curl{
    {setup_.programs.curl, "--disable", "--silent", "--insecure", "--noproxy", "*", "--max-time",
     "10",
     fmt::format("{}://{}/metrics", has_tls ? "https" : "http", which.metrics_port.address())},
    folder_ / "curl"};
  return curl.wait() == 0 ? curl.output() : "";
}

void contender::write_file(const std::filesystem::path& path, const std::string& content) {
  if (std::ofstream file{path}; !(file << content).flush())
    throw std::runtime_error{"cannot write " + path.string()};
}

command_line contender::redis_client_command() const {
  return {setup_.programs.redis_client, "-h", "127.0.0.1", "-p",
          std::to_string(nodes_.front().client_port.number())};
}

double contender::sum_of(const std::string& metrics, std::string_view prefix) {
  double sum = 0;
  std::istringstream lines{metrics};
  for (std::string line; std::getline(lines, line);)
    if (line.starts_with(prefix))
      sum += std::stod(line.substr(line.find_last_of(" :") + 1));
  return sum;
}

} // namespace onetrip::bench

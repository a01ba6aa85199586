#include "tests/soak/faulty_nodes.hpp"

#include "tests/soak/beat.hpp"
#include "tests/soak/connection.hpp"
#include "tests/soak/resources.hpp"

#include <csignal>

namespace onetrip::soak {

std::string_view name_of(fault_kind kind) {
  constexpr std::array<std::string_view, fault_kind_count> names{
    "kill", "pause", "partition", "hung disk", "narrowing", "lost disk", "wrong start", "double"};
  return names.at(static_cast<std::size_t>(kind));
}

faulty_nodes::faulty_nodes(test::served_cluster& served, std::function<bool()> is_interrupted)
  : served_(served), is_interrupted_(std::move(is_interrupted)),
    log_(std::fopen(served.folder.path_of("log").c_str(), "ae"), std::fclose),
    config_(*cluster_config::load(served.folder.path_of("c.toml"))),
    observer_(cluster::connect(actors_.system, config_)) {
  if (!log_ || !observer_)
    throw std::runtime_error{"cannot use " + served.folder.path_of("")};
  for (std::size_t node = 0; node < node_count; ++node)
    start(node);
}

faulty_nodes::~faulty_nodes() {
  for (std::size_t node = 0; node < node_count; ++node)
    served_[node].process.reset();
}

void faulty_nodes::inflict(const fault& harm) {
  note("inflicts", harm);
  switch (harm.kind) {
    case fault_kind::kill:
      return kill(harm.node);
    case fault_kind::pause:
      return served_[harm.node].process->signal(SIGSTOP);
    case fault_kind::hung_disk:
      return served_.hang_disk(harm.node, true);
    case fault_kind::wrong_folder:
      kill(harm.node);
      return start(harm.node, empty_folder());
    case fault_kind::twin:
      twin_.emplace(served_.command_for_double(harm.node, twin_port_, empty_folder()),
                    ::fileno(log_.get()));
      return;
    case fault_kind::narrow:
    case fault_kind::partition:
      for (const auto peer : harm.peers)
        links_.set(harm.node, peer, harm.links);
      return;
    case fault_kind::lost_disk:
      kill(harm.node);
      std::filesystem::remove_all(store_of(harm.node));
      return start(harm.node);
  }
}

void faulty_nodes::heal(const fault& harm) {
  note("heals", harm);
  if (harm.kind == fault_kind::kill || harm.kind == fault_kind::wrong_folder)
    start(harm.node);
  if (harm.kind == fault_kind::hung_disk)
    served_.hang_disk(harm.node, false);
  if (harm.kind == fault_kind::twin)
    twin_.reset();
  if (harm.kind == fault_kind::pause)
    served_[harm.node].process->signal(SIGCONT);
  for (const auto peer : harm.peers)
    links_.set(harm.node, peer, test::proxied_links::state::open);
}

bool faulty_nodes::shows(const fault& harm) const {
  using condition = node_status::condition;
  // A node that is merely slow is unreachable too.
  if (harm.kind == fault_kind::pause && !test::has_stopped(process_of(harm.node)))
    return false;
  if (harm.kind == fault_kind::twin)
    return test::has_ended(twin_.value().id());
  const auto status = observer_->status().at(harm.node);
  switch (harm.kind) {
    case fault_kind::partition:
      return status.state == condition::not_serving;
    case fault_kind::hung_disk:
      return status.remark.find("for its disk") != std::string::npos;
    case fault_kind::narrow:
      return status.state == condition::serving;
    case fault_kind::lost_disk:
    case fault_kind::wrong_folder:
      return status.state == condition::rebuilding;
    default:
      return status.state == condition::unreachable;
  }
}

void faulty_nodes::admit_guest() {
  const auto name = test::served_cluster::name_of(node_count);
  const auto file = served_.folder.write(
    "guest.toml", fmt::format("{}[[node]]\nname = '{}'\naddress = '{}'\n",
                              served_.folder.read("c.toml"), name, guest_port_.address()));
  guest_.emplace(
    fmt::format("onetrip node {} --join --cluster {} --data {}", name, file, empty_folder()),
    ::fileno(log_.get()));
  await("the guest to start", [&] {
    return test::run(fmt::format("onetrip status --via {} --cluster {}", name, file))
             .out.find("waits to join")
           != std::string::npos;
  });
  reconfigure("--cluster " + file);
}

void faulty_nodes::dismiss_guest() {
  reconfigure(fmt::format("--cluster {} --remove {}", served_.folder.path_of("c.toml"),
                          test::served_cluster::name_of(node_count)));
  await("the guest to stop", [this] { return test::has_ended(guest_.value().id()); });
  guest_.reset();
}

void faulty_nodes::reconfigure(const std::string& flags) {
  if (const auto result = test::run("onetrip reconfigure --timeout 2m " + flags);
      result.status != 0)
    throw std::runtime_error{"a change of members failed: " + result.err};
}

bool faulty_nodes::are_settled() const {
  return std::ranges::all_of(observer_->status(), [](const node_status& each) {
    return each.state == node_status::condition::serving && each.remark.empty();
  });
}

bool faulty_nodes::are_clean() const {
  return std::ranges::all_of(observer_->status(), [](const node_status& each) {
    return each.state == node_status::condition::serving && each.records_to_forget == 0;
  });
}

void faulty_nodes::await(const std::string& what, const std::function<bool()>& is_met) const {
  const auto limit = std::chrono::steady_clock::now() + test::longest_wait;
  for (require_no_surprise(); !is_met(); require_no_surprise()) {
    if (std::chrono::steady_clock::now() > limit) {
      auto complaint = "waited in vain for " + what;
      for (const auto& each : observer_->status())
        complaint +=
          fmt::format("\n  node {}: {}", each.name, each.remark.empty() ? "serves" : each.remark);
      throw std::runtime_error{complaint};
    }
    wait_for_beat();
  }
}

void faulty_nodes::await_settled() const {
  await("all nodes to serve", [this] { return are_settled(); });
}

std::string faulty_nodes::store_of(std::size_t node) const {
  return config_.data / test::served_cluster::name_of(node);
}

std::string faulty_nodes::empty_folder() const {
  auto folder = served_.folder.path_of("mistyped");
  std::filesystem::remove_all(folder);
  return folder;
}

void faulty_nodes::start(std::size_t node, const std::string& store) {
  served_[node].process.emplace(fmt::format("{} --data {} --redis-timeout {}s",
                                            served_.command_with_brake_for(node), store,
                                            operation_timeout.count()),
                                ::fileno(log_.get()));
}

void faulty_nodes::kill(std::size_t node) {
  require_no_surprise();
  served_[node].process.reset();
}

/// With the time as the nodes write it.
void faulty_nodes::note(std::string_view verb, const fault& harm) const {
  constexpr std::array<std::string_view, 5> states{"open", "cut", "mute", "deaf", "narrow"};
  auto text =
    fmt::format("{} {} of {}", verb, name_of(harm.kind), test::served_cluster::name_of(harm.node));
  for (const auto peer : harm.peers)
    text += fmt::format(", {} to {}", states.at(static_cast<std::size_t>(harm.links)),
                        test::served_cluster::name_of(peer));
  const auto now = std::chrono::system_clock::now();
  const auto seconds = std::chrono::system_clock::to_time_t(now);
  std::array<char, 32> time{};
  std::tm parts{};
  std::strftime(time.data(), time.size(), "%F %T", ::localtime_r(&seconds, &parts));
  fmt::print(log_.get(), "{}.{:03} soak: {}\n", time.data(),
             now.time_since_epoch() / std::chrono::milliseconds{1} % 1000, text);
  std::fflush(log_.get());
}

void faulty_nodes::require_no_surprise() const {
  if (is_interrupted_())
    throw std::runtime_error{"interrupted"};
  for (std::size_t node = 0; node < node_count; ++node)
    if (auto& process = served_[node].process; process && test::has_ended(process->id()))
      throw std::runtime_error{fmt::format("node {} ended by itself, with status {}",
                                           test::served_cluster::name_of(node), process->wait())};
}

} // namespace onetrip::soak

#include "tests/soak/nemesis.hpp"

#include "tests/soak/beat.hpp"

namespace onetrip::soak {
namespace {

constexpr std::size_t tolerated = (node_count - 1) / 2;

bool may_strike(fault_kind kind, std::size_t node) {
  return node != survivor || kind == fault_kind::pause || kind == fault_kind::partition;
}

node_set all_but(std::size_t spared) {
  node_set others;
  for (std::size_t node = 0; node < node_count; ++node)
    if (node != spared)
      others.insert(node);
  return others;
}

} // namespace

void nemesis::run_round() {
  constexpr std::array<void (nemesis::*)(), rounds_in_a_cycle> cycle{
    &nemesis::outage, &nemesis::storm,    &nemesis::outage,   &nemesis::storm,
    &nemesis::outage, &nemesis::mistakes, &nemesis::blackout, &nemesis::change_members};
  (this->*cycle.at(rounds_++ % cycle.size()))();
  nodes_.await_settled();
  clients_.await_progress();
}

void nemesis::restart(const node_set& victims) {
  for (const auto node : victims)
    inflict({fault_kind::kill, node});
  for (const auto node : victims)
    nodes_.heal({fault_kind::kill, node});
}

/// As many nodes fail as the cluster tolerates, and the others must go on.
void nemesis::outage() {
  if (deck_.empty()) {
    using enum fault_kind;
    deck_ = {kill, kill, pause, partition, hung_disk, lost_disk};
    random_.shuffle(deck_);
  }
  std::vector<fault_kind> kinds{deck_.end() - tolerated, deck_.end()};
  deck_.resize(deck_.size() - tolerated);
  std::ranges::sort(kinds); // a lost disk comes last, to show while the other node is away
  std::vector<fault> faults;
  node_set victims;
  for (const auto kind : kinds) {
    auto node = random_.below(node_count);
    while (!may_strike(kind, node) || !victims.insert(node).second)
      node = random_.below(node_count);
    inflict_until_seen(faults.emplace_back(draw(kind, node)));
  }
  clients_.await_progress(victims);
  heal_in_any_order(std::move(faults));
}

/// Brief faults come and go on any number of nodes, also in the middle of starts and rebuilds.
void nemesis::storm() {
  constexpr int steps = 20;
  std::vector<fault> faults;
  node_set emptied;
  for (int step = 0; step < steps; ++step) {
    if (!random_.one_in(3))
      wait_for_burst();
    const auto node = random_.below(node_count);
    const auto kind = passing_faults.at(random_.below(passing_faults.size()));
    if (const auto held = std::ranges::find(faults, node, &fault::node); held != faults.end()) {
      nodes_.heal(*held);
      faults.erase(held);
    } else if (may_strike(kind, node) && kind != fault_kind::lost_disk) {
      auto harm = draw(kind, node);
      if (harm.peers.size() > 1 && random_.one_in(2))
        harm.peers = {(node + 1 + random_.below(node_count - 1)) % node_count};
      inflict(faults.emplace_back(std::move(harm)));
    } else if (may_strike(kind, node) && (emptied.size() < tolerated || emptied.contains(node))) {
      emptied.insert(node);
      inflict({kind, node});
    }
  }
  heal_in_any_order(std::move(faults));
}

/// All others die while the survivor is cut off, so the newest writes are on their disks alone.
void nemesis::blackout() {
  const auto isolation = draw(fault_kind::partition, survivor);
  inflict_until_seen(isolation);
  clients_.await_progress({survivor});
  wait_for_burst();
  restart(all_but(survivor));
  clients_.await_progress({survivor});
  nodes_.heal(isolation);
}

/// A node is started on an empty folder while another is away, and a third gets a double. The rest
/// go on, one of them behind narrow links.
void nemesis::mistakes() {
  std::vector<std::size_t> order{0, 1, 3};
  random_.shuffle(order);
  const std::vector<fault> faults{draw(fault_kind::narrow, order[0]),
                                  {fault_kind::kill, node_count - 1},
                                  {fault_kind::wrong_folder, order[1]}};
  for (const auto& each : faults)
    inflict_until_seen(each);
  clients_.await_progress({order[1], node_count - 1});
  for (const auto& each : {faults[2], faults[1], faults[0]})
    nodes_.heal(each);
  nodes_.await_settled();
  const fault twin{fault_kind::twin, order[2]};
  inflict_until_seen(twin);
  nodes_.heal(twin);
}

/// A node joins while one is dead, and leaves while one is paused. Each of those must follow later.
void nemesis::change_members() {
  const auto victim = (survivor + 1 + random_.below(node_count - 1)) % node_count;
  const fault death{fault_kind::kill, victim};
  inflict_until_seen(death);
  nodes_.admit_guest();
  clients_.await_progress({victim});
  nodes_.heal(death);
  clients_.await_progress();
  const fault pause{fault_kind::pause, random_.below(node_count)};
  inflict_until_seen(pause);
  nodes_.dismiss_guest();
  nodes_.heal(pause);
}

fault nemesis::draw(fault_kind kind, std::size_t node) {
  if (kind == fault_kind::narrow)
    return {kind, node, test::proxied_links::state::narrow, all_but(node)};
  if (kind != fault_kind::partition)
    return {kind, node};
  using state = test::proxied_links::state;
  constexpr std::array ways{state::cut, state::mute, state::deaf};
  return {kind, node, ways.at(random_.below(ways.size())), all_but(node)};
}

void nemesis::inflict(const fault& harm) {
  nodes_.inflict(harm);
  ++counts_.at(static_cast<std::size_t>(harm.kind)).inflicted;
}

void nemesis::inflict_until_seen(const fault& harm) {
  wait_for_burst();
  inflict(harm);
  nodes_.await(fmt::format("the {} of node {} to show", name_of(harm.kind),
                           test::served_cluster::name_of(harm.node)),
               [&] { return nodes_.shows(harm); });
  ++counts_.at(static_cast<std::size_t>(harm.kind)).seen;
}

void nemesis::heal_in_any_order(std::vector<fault> faults) {
  random_.shuffle(faults);
  for (const auto& each : faults) {
    wait_for_burst();
    nodes_.heal(each);
  }
}

/// Returns at some moment when operations are under way.
void nemesis::wait_for_burst() {
  constexpr std::uint64_t burst_microseconds = 20'000;
  wait_for_beat();
  std::this_thread::sleep_for(std::chrono::microseconds{random_.below(burst_microseconds)});
}

} // namespace onetrip::soak

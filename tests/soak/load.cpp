#include "tests/soak/load.hpp"

namespace onetrip::soak {

load::seat::seat(std::size_t id, const std::vector<std::string>& owners, std::uint64_t seed,
                 history_file& events)
  : worker(id, owners, seed, events), is_redis(id < node_count),
    node(id < 2 * node_count ? std::optional{id % node_count} : std::nullopt) {}

load::load(faulty_nodes& nodes, history_file& events, seeded_random& random) : nodes_(nodes) {
  std::vector<std::string> owners;
  for (const auto& each : nodes.config().nodes)
    owners.push_back(each.name);
  while (seats_.size() < 2 * node_count + 2)
    seats_.emplace_back(seats_.size(), owners, random.below(~std::uint64_t{0}), events);
}

load::~load() {
  stop_.request_stop();
}

void load::start() {
  launch(&client::work);
  for (const auto& each : seats_)
    nodes_.await("the ledgers to fill", [&] {
      return !have_all_ended() && each.worker.progress() >= client::ledger_size;
    });
}

void load::await_progress(const node_set& excused) {
  // The first may have begun before now.
  std::vector<std::uint64_t> goals(seats_.size(), 2);
  for (std::size_t id = 0; id < seats_.size(); ++id)
    goals[id] += seats_[id].worker.progress();
  for (std::size_t id = 0; id < seats_.size(); ++id)
    if (const auto& each = seats_[id]; !each.node || !excused.contains(*each.node))
      nodes_.await(fmt::format("progress of client {}", id),
                   [&] { return !have_all_ended() && each.worker.progress() >= goals[id]; });
}

void load::stop() {
  std::exchange(stop_, {}).request_stop();
  nodes_.await("the clients to stop", [this] { return have_all_ended(); });
}

void load::read_back() {
  launch(&client::read_back);
  nodes_.await("the clients to read all back", [this] { return have_all_ended(); });
}

tally load::counts(bool of_redis) const {
  tally sum;
  for (const auto& each : seats_)
    if (each.is_redis == of_redis)
      sum += each.worker.counts();
  return sum;
}

void load::launch(void (client::*job)(connection&, const std::stop_token&)) {
  for (auto& each : seats_)
    each.task = std::async(std::launch::async, [this, job, &each, stop = stop_.get_token()] {
      (each.worker.*job)(*connect(each), stop);
    });
}

std::unique_ptr<connection> load::connect(const seat& place) const {
  if (place.is_redis)
    return connect_redis(nodes_.redis_port_of(place.node.value()), nodes_.config().tls);
  return connect_library(nodes_.system(), nodes_.config(),
                         place.node ? test::served_cluster::name_of(*place.node) : "");
}

bool load::have_all_ended() {
  for (auto& each : seats_)
    if (each.task.valid()
        && each.task.wait_for(std::chrono::seconds{0}) == std::future_status::ready)
      each.task.get();
  return std::ranges::none_of(seats_, [](const seat& each) { return each.task.valid(); });
}

} // namespace onetrip::soak

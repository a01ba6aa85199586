#include "app/sim/cluster_network.hpp"

namespace onetrip::sim {

cluster_network::cluster_network(std::size_t nodes, link_counters& counters)
  : counters_(counters), cores_(nodes), incarnations_(nodes), ends_(nodes * nodes) {
  for (std::size_t node = 0; node < nodes; ++node)
    start(node);
}

bool cluster_network::dial(std::size_t from, std::size_t to) {
  if (from >= to || end_at(from, to).link != 0)
    return false;
  end_at(from, to).link = ++last_number_;
  push(from, to, incarnations_[from]);
  return true;
}

bool cluster_network::send(std::size_t from, std::size_t to, std::size_t batch_bytes) {
  constexpr std::size_t socket_buffer = 6;
  if (!cores_[from]->has_messages(process_at(to))
      || end_at(from, to).in_flight.size() > socket_buffer)
    return false;
  for (auto& message : cores_[from]->take_messages(process_at(to), batch_bytes))
    push(from, to, std::move(message));
  return true;
}

bool cluster_network::deliver(std::size_t from, std::size_t to) {
  auto& in_flight = end_at(from, to).in_flight;
  if (in_flight.empty())
    return false;
  auto arrived = std::move(in_flight.front());
  in_flight.pop_front();
  if (const auto* theirs = std::get_if<incarnation>(&arrived.content))
    on_hello(from, to, arrived.link, *theirs);
  else if (end_at(to, from).link == arrived.link && end_at(to, from).is_up)
    on_message(from, to, std::get<node_message>(std::move(arrived.content)));
  else
    ++counters_.lost_messages;
  return true;
}

bool cluster_network::notice_break(std::size_t at, std::size_t peer) {
  auto& end = end_at(at, peer);
  if (!broken_.contains(end.link))
    return false;
  end.link = 0;
  end.is_up = false;
  cores_[at]->link_down(process_at(peer));
  return true;
}

void cluster_network::cut(std::size_t first, std::size_t second, seeded_random& random) {
  for (auto* end : {&end_at(first, second), &end_at(second, first)}) {
    if (end->link != 0)
      broken_.insert(end->link);
    for (auto lost = random.below(end->in_flight.size() + 1); lost > 0; --lost) {
      broken_.insert(end->in_flight.back().link);
      end->in_flight.pop_back();
      ++counters_.lost_messages;
    }
  }
}

void cluster_network::restart(std::size_t node, seeded_random& random) {
  for (std::size_t peer = 0; peer < size(); ++peer) {
    cut(node, peer, random);
    notice_break(node, peer);
  }
  start(node);
}

void cluster_network::push(std::size_t from, std::size_t to,
                           std::variant<incarnation, node_message> content) {
  auto& end = end_at(from, to);
  if (broken_.contains(end.link))
    ++counters_.lost_messages;
  else
    end.in_flight.push_back({end.link, std::move(content)});
}

void cluster_network::on_hello(std::size_t from, std::size_t to, link_number link,
                               incarnation theirs) {
  auto& end = end_at(to, from);
  const bool is_answer = to < from;
  if (is_answer && end.link != link)
    return;
  if (!cores_[to]->link_up(process_at(from), theirs)) {
    ++counters_.refusals;
    broken_.insert(link);
    return;
  }
  ++counters_.links;
  end.link = link;
  end.is_up = true;
  if (!is_answer)
    push(to, from, incarnations_[to]);
}

void cluster_network::on_message(std::size_t from, std::size_t to, node_message message) {
  auto& core = *cores_[to];
  const auto peer = process_at(from);
  if (const auto* writes = std::get_if<write_batch>(&message)) {
    counters_.caught_up_entries += writes->is_catch_up ? writes->entries.size() : 0;
    core.on_write(peer, *writes);
  } else if (auto* reads = std::get_if<read_batch>(&message)) {
    core.on_read(peer, std::move(*reads));
  } else if (const auto* states = std::get_if<state_batch>(&message)) {
    core.on_state(peer, *states);
  } else if (const auto* receipt = std::get_if<write_receipt>(&message)) {
    core.on_receipt(peer, *receipt);
  } else {
    core.on_roster(peer, std::get<roster>(message));
  }
}

void cluster_network::start(std::size_t node) {
  incarnations_[node] = ++last_number_;
  cores_[node] =
    std::make_unique<node_core>(membership{process_at(node), size()}, incarnations_[node]);
}

} // namespace onetrip::sim

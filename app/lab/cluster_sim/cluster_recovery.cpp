// The last phase of a run, which demands progress.

#include "app/lab/cluster_sim/cluster_run.hpp"

#include <numeric>

namespace onetrip::sim {

std::string cluster_run::recover() {
  is_recovering_ = true;
  mistakes_.undo_all();
  for (std::size_t node = 0; node < n_; ++node)
    if (network_.is_on(node) && network_.host(node).known_format() == first_format)
      change_release(node, newest_format);
  for (std::size_t turn = 0; turn < 20 * n_; ++turn) {
    // The first refusals may be of stores that are gone.
    const bool has_settled = settle();
    network_.forget_refusals();
    if (!has_settled || !settle())
      return "messages never stop";
    if (!help() && !changes_.push_on())
      break;
  }
  if (changes_.is_under_way())
    return "a change of members never ends";
  for (std::size_t node = 0; node < n_; ++node) {
    if (!network_.is_on(node) || changes_.is_member(node))
      continue;
    if (network_[node].is_serving() && !has_accepted_loss_)
      return "node " + std::to_string(node) + " was removed, and serves";
    clients_.forget_requests_at(node);
    network_.switch_off(node);
  }
  for (const auto node : members())
    if (!network_[node].is_serving() || !has_arrived(node)
        || network_[node].stores().saved().format != newest_format)
      return "node " + std::to_string(node) + " never serves in the newest format";
  for (int pages = 0; pages < 100 && clients_.watch_on(members().front()); ++pages)
    settle();
  return fault_;
}

bool cluster_run::help() {
  const auto rank = [&](std::size_t node) {
    return std::pair{!places_[node].has_former_disk && !mistakes_.touches(node),
                     network_[node].stores().saved().era.generation};
  };
  // In any order, or a new store that joins a stray one might be emptied again and again.
  const auto first = random_.below(n_ * n_);
  for (std::size_t step = 0; step < n_ * n_; ++step) {
    const auto pair = (first + step) % (n_ * n_);
    if (network_.refusal_at(pair / n_, pair % n_) != refusal::none) {
      remove_refused_store(std::ranges::min(pair % n_, pair / n_, {}, rank));
      return true;
    }
  }
  for (std::size_t node = 0; node < n_ && may_lose_more_; ++node) {
    if (network_.is_on(node) && has_loss_to_accept(node)) {
      accept_loss(node);
      return true;
    }
  }
  return false;
}

bool cluster_run::settle() {
  std::vector<std::size_t> all(n_);
  std::iota(all.begin(), all.end(), 0);
  // Nodes never stop asking for those that are away, so it ends once that has brought nothing.
  const int quiet_enough = has_changes_ ? 8 * static_cast<int>(n_) : 1;
  for (int round = 0, quiet = 0; round < 20'000; ++round) {
    quiet = move_all(all, false) || network_.wait_for_next_due() ? 0 : quiet + 1;
    if (quiet == quiet_enough)
      return true;
    if (quiet % (2 * static_cast<int>(n_)) == 1)
      network_.pass_time(std::chrono::seconds{1});
  }
  return false;
}

} // namespace onetrip::sim

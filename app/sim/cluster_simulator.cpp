#include "app/sim/cluster_simulator.hpp"

#include "app/history/checker.hpp"
#include "app/history/event.hpp"
#include "app/text/quoting.hpp"

#include <array>

namespace onetrip::sim {
namespace {

/// Node 0 owns the first. The last is never written.
const std::array<std::string, 5> names{"@0/a", "b", "c", "d", "absent"};

class cluster_simulator {
public:
  cluster_simulator(std::size_t nodes, std::uint64_t seed, cluster_counters& counters)
    : random_(seed), counters_(counters), network_(nodes, counters.links),
      batch_bytes_(1 + random_.below(3) * 60),
      steps_between_cuts_(std::uint64_t{20} << random_.below(6)), is_starved_(nodes * nodes) {}

  std::string run() {
    const auto n = network_.size();
    for (auto steps = 400 * n * n; steps > 0; --steps)
      take_random_step();
    if (!settle())
      return "messages never stop";
    if (auto fault = fault_at_rest(); !fault.empty())
      return fault;
    if (last_id_ == 0)
      return {};
    const auto verdict = history::check(std::move(history_).finish());
    return verdict.atomic == true ? fault_ : "not atomic: " + verdict.conflicts.at(0).explanation;
  }

private:
  struct open_operation {
    std::size_t node;
    named_request request;
  };

  void take_random_step() {
    const auto n = network_.size();
    const auto node = random_.below(n);
    const auto peer = random_.below(n);
    if (random_.one_in(20 * n))
      is_starved_[node * n + peer] = random_.one_in(3);
    if (random_.one_in(steps_between_cuts_ * n))
      network_.cut(node, peer, random_);
    if (random_.one_in(300 * n * n) && restarted_.size() < tolerated_crashes(n))
      restart(node);
    if (random_.one_in(2 * n))
      invoke(node);
    if (random_.one_in(15 * n) && !open_.empty())
      give_up(
        std::next(open_.begin(), static_cast<std::ptrdiff_t>(random_.below(open_.size())))->first);
    if (random_.one_in(2))
      collect(node);
    if (random_.one_in(4) && !network_.notice_break(node, peer))
      network_.dial(node, peer);
    if (random_.one_in(2))
      network_.send(node, peer, batch_bytes_);
    for (auto count = random_.below(4); count > 0 && !is_starved_[node * n + peer]; --count)
      network_.deliver(node, peer);
  }

  void invoke(std::size_t node) {
    named_request request;
    request.id = ++last_id_;
    request.kind = static_cast<request_kind>(random_.below(3));
    request.name = names.at(random_.below(names.size()));
    if (request.kind == request_kind::write
        && (request.name == names.back() || (owner_of(request.name) && node != 0)))
      request.kind = request_kind::read;
    if (request.kind == request_kind::write)
      request.value = value{std::to_string(request.id)};
    request.seen = last_seen_[request.name];
    record(request, "invoke", request.value);
    network_[node].submit(operation_id{request.id}, request);
    open_.emplace(request.id, open_operation{node, request});
  }

  bool collect(std::size_t node) {
    const auto replies = network_[node].advance();
    for (const auto& [id, reply] : replies) {
      const auto request = open_.extract(reply.id).mapped().request;
      if (request.kind == request_kind::watch && reply.version <= request.seen)
        fault_ = "a watch of " + request.name + " went back or stood still";
      last_seen_[request.name] = std::max(last_seen_[request.name], reply.version);
      record(request, "ok", reply.value);
      ++counters_.completed;
    }
    return !replies.empty();
  }

  void give_up(std::uint64_t id) {
    const auto node = open_.at(id).node;
    collect(node);
    if (const auto open = open_.extract(id)) {
      const auto code = static_cast<errc>(network_[node].give_up(operation_id{id}).error);
      record(open.mapped().request, code == errc::outcome_unknown ? "info" : "fail", {});
      ++counters_.given_up;
    }
  }

  /// Its operations stay open in the history: their outcome is unknown.
  void restart(std::size_t node) {
    std::erase_if(open_, [&](const auto& each) { return each.second.node == node; });
    for (std::size_t other = 0; other < network_.size(); ++other)
      may_never_form_ |= !restarted_.contains(other) && !network_[other].is_formed();
    network_.restart(node, random_);
    restarted_.insert(node);
    ++counters_.restarts;
  }

  /// With no more faults. Restarted nodes are left out: they would be refused for ever.
  bool settle() {
    for (int round = 0; round < 10'000; ++round) {
      bool has_moved = false;
      for (std::size_t node = 0; node < network_.size(); ++node) {
        has_moved |= collect(node);
        for (std::size_t peer = 0; peer < network_.size(); ++peer)
          has_moved |= move_link(node, peer);
      }
      if (!has_moved)
        return true;
    }
    return false;
  }

  bool move_link(std::size_t node, std::size_t peer) {
    const bool may_dial = !restarted_.contains(node) && !restarted_.contains(peer);
    return network_.deliver(node, peer) || network_.notice_break(node, peer)
           || (may_dial && network_.dial(node, peer)) || network_.send(node, peer, batch_bytes_);
  }

  std::string fault_at_rest() {
    if (may_never_form_)
      return {};
    std::map<std::string, version> latest;
    for (std::size_t node = 0; node < network_.size(); ++node) {
      for (const auto& name : names) {
        const auto& protocol = network_[node].registers()[name].protocol;
        if (!restarted_.contains(node)
            && protocol.known().stable()
                 != latest.try_emplace(name, protocol.newest()).first->second)
          return "the nodes never agree on " + name;
      }
    }
    while (!open_.empty()) {
      const auto& [node, request] = open_.begin()->second;
      const bool may_wait =
        request.kind == request_kind::watch && request.seen == latest[request.name];
      if (!may_wait && !restarted_.contains(node))
        return "an operation on " + request.name + " is stuck at node " + std::to_string(node);
      give_up(request.id);
    }
    for (std::size_t node = 0; node < network_.size(); ++node)
      if (network_[node].pending() > 0 || network_[node].registers().size() >= names.size())
        return "operations left state behind at node " + std::to_string(node);
    return {};
  }

  /// Each operation is a process of its own. A watch's result must fit the history as a read does.
  void record(const named_request& request, std::string_view type, const value& v) {
    history_.add({++lines_, std::to_string(request.id), text::json_string(type),
                  request.kind == request_kind::write ? R"("write")" : R"("read")",
                  text::json_string(request.name), std::string{v.bytes().value_or("null")}});
  }

  seeded_random random_;
  cluster_counters& counters_;
  cluster_network network_;
  std::size_t batch_bytes_;
  std::uint64_t steps_between_cuts_;
  std::vector<bool> is_starved_;
  std::set<std::size_t> restarted_;
  /// A node restarted while the cluster was forming. Only safety is promised then.
  bool may_never_form_ = false;
  std::map<std::uint64_t, open_operation> open_;
  std::map<std::string, version> last_seen_;
  std::uint64_t last_id_ = 0;
  history::history_builder history_;
  history::line_number lines_ = 0;
  std::string fault_;
};

} // namespace

std::string simulate_cluster(std::size_t nodes, std::uint64_t seed, cluster_counters& counters) {
  return cluster_simulator{nodes, seed, counters}.run();
}

} // namespace onetrip::sim

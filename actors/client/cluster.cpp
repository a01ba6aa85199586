#include "onetrip/cluster.hpp"

#include "actors/caf_versions/message_types.hpp"
#include "actors/client/session.hpp"
#include "actors/process/error.hpp"

#include <caf/scoped_actor.hpp>

namespace onetrip {
namespace {

/// A node's reply, or why there is none.
template <class Reply>
using reply_or_cause = std::variant<std::string, Reply>;

node_status status_from(const directory& nodes, process_id node,
                        const reply_or_cause<status_reply>& got) {
  using condition = node_status::condition;
  node_status status{nodes.name_of(node), nodes.addresses[index_of(node)].spelling()};
  const auto* reply = std::get_if<status_reply>(&got);
  if (reply == nullptr) {
    status.remark = std::get<std::string>(got);
    return status;
  }
  status.state = reply->is_rebuilding ? condition::rebuilding : condition::not_serving;
  if (reply->is_serving)
    status.state = condition::serving;
  status.remark = reply->remark;
  status.release = reply->release;
  status.format = reply->format;
  status.records_to_forget = reply->garbage;
  status.registers = reply->registers;
  status.pending_operations = reply->pending;
  status.rebuilt_percent = reply->is_rebuilding ? reply->rebuilt_percent : 0;
  return status;
}

} // namespace

struct cluster::state {
  directory nodes;
  std::optional<process_id> via;
  net::residence home;
  caf::actor session;

  state(caf::actor_system& system, const cluster_config& config, const cluster_options& options)
    : nodes(config, net::client_identity),
      via(options.via.empty() ? std::nullopt : std::optional{nodes.id_of(options.via)}),
      session(spawn_session(home, system, nodes, via)) {}

  std::vector<process_id> usable_nodes() const {
    std::vector<process_id> usable;
    for (std::size_t index = 0; index < nodes.members.size(); ++index)
      if (!via || via == process_at(index))
        usable.push_back(process_at(index));
    return usable;
  }

  /// Each over a link of its own, and all at once.
  template <class Reply, class Request>
  std::map<process_id, reply_or_cause<Reply>> ask(const std::vector<process_id>& targets,
                                                  const Request& request,
                                                  timeout_duration timeout) const {
    using clock = std::chrono::steady_clock;
    const caf::scoped_actor self{session.home_system()};
    std::map<process_id, reply_or_cause<Reply>> results;
    // The links that have not answered.
    std::map<caf::actor_addr, std::pair<caf::actor, process_id>> asked;
    for (const auto node : targets) {
      const auto link = net::link::dial(home.net(), nodes.route_to(node), caf::actor{self});
      self->monitor(link);
      self->send(link, nodes.greeting("", nodes.name_of(node)));
      self->send(link, request);
      asked.emplace(link.address(), std::pair{link, node});
      results[node] = "no answer in time";
    }

    const auto settle = [&](const caf::actor_addr& source, auto result_from) {
      if (const auto found = asked.extract(source)) {
        auto& link = net::link::behind(found.mapped().first);
        results[found.mapped().second] = result_from(link);
        link.abort("done");
      }
    };
    // A link that stays silent goes down by itself within seconds.
    const auto end = clock::now() + std::min<timeout_duration>(timeout, std::chrono::minutes{1});
    while (!asked.empty() && clock::now() < end)
      self->receive([](const hello&) {},
                    [&](const Reply& reply) {
                      settle(caf::actor_cast<caf::actor_addr>(self->current_sender()),
                             [&](auto&) { return reply; });
                    },
                    [&](const caf::down_msg& down) {
                      settle(down.source, [](auto& link) { return link.close_reason(); });
                    },
                    caf::after(std::chrono::milliseconds{20}) >> [] {});
    for (const auto& [address, unanswered] : asked)
      net::link::behind(unanswered.first).abort("done");
    return results;
  }
};

caf::expected<cluster> cluster::connect(caf::actor_system& system, const cluster_config& config,
                                        const cluster_options& options) {
  try {
    return cluster{std::make_unique<state>(system, config, options)};
  } catch (const net::setup_error& error) {
    return make_error(errc::invalid_argument, error.what());
  }
}

cluster::cluster(std::unique_ptr<state> initial)
  : register_set(caf::actor_cast<caf::strong_actor_ptr>(initial->session)),
    state_(std::move(initial)) {}
cluster::cluster(cluster&& other) noexcept = default;
cluster& cluster::operator=(cluster&& other) noexcept = default;
cluster::~cluster() = default;

std::vector<node_status> cluster::status(timeout_duration timeout) const {
  std::vector<node_status> result;
  for (const auto& [node, got] :
       state_->ask<status_reply>(state_->usable_nodes(), status_request{}, timeout))
    result.push_back(status_from(state_->nodes, node, got));
  return result;
}

write_result cluster::accept_loss(const std::vector<std::string>& absent,
                                  timeout_duration timeout) const {
  // One node takes the order, and the others follow it.
  std::optional<process_id> taker;
  bool is_any_up = false;
  for (const auto& [node, got] :
       state_->ask<status_reply>(state_->usable_nodes(), status_request{}, timeout)) {
    const auto* reply = std::get_if<status_reply>(&got);
    is_any_up |= reply != nullptr;
    if (const auto& name = state_->nodes.name_of(node);
        reply != nullptr && std::ranges::count(absent, name) > 0)
      return make_error(
        errc::invalid_argument,
        "node " + name
          + " is up, and the two sides might each go on; mend its links, or stop it first");
    if (reply != nullptr && !reply->is_whole && !taker)
      taker = node;
  }
  if (!is_any_up)
    return make_error(errc::no_majority, "no node is reachable");
  if (!taker)
    return make_error(errc::invalid_argument,
                      "there is no loss to accept, since no node that is up has a new store; first "
                      "start those that have lost theirs, on empty folders");
  const auto got =
    state_->ask<order_reply>({*taker}, accept_loss_request{absent}, timeout).at(*taker);
  const auto* reply = std::get_if<order_reply>(&got);
  if (reply == nullptr)
    return make_error(errc::outcome_unknown,
                      "node " + state_->nodes.name_of(*taker) + ": " + std::get<std::string>(got));
  if (!reply->objection.empty())
    return make_error(errc::invalid_argument, reply->objection);
  return {};
}

} // namespace onetrip

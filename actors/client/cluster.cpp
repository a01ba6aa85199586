#include "onetrip/cluster.hpp"

#include "actors/cluster/session.hpp"
#include "messages/remote_serialization.hpp"

#include <caf/scoped_actor.hpp>

namespace onetrip {

struct cluster::state {
  directory nodes;
  std::optional<process_id> via;
  net::residence home;
  caf::actor session;

  state(caf::actor_system& system, const cluster_config& config, const cluster_options& options)
    : nodes(config, net::client_identity),
      via(options.via.empty() ? std::nullopt : std::optional{nodes.id_of(options.via)}),
      session(spawn_session(home, system, nodes, via)) {}
};

caf::expected<cluster> cluster::connect(caf::actor_system& system, const cluster_config& config,
                                        const cluster_options& options) {
  try {
    return cluster{std::make_unique<state>(system, config, options)};
  } catch (const net::setup_error& error) {
    return make_error(errc::invalid_argument, error.what());
  }
}

cluster::cluster(std::unique_ptr<state> initial) : state_(std::move(initial)) {}
cluster::cluster(cluster&& other) noexcept = default;
cluster& cluster::operator=(cluster&& other) noexcept = default;
cluster::~cluster() = default;

named_client cluster::at(std::string name) const {
  return {caf::actor_cast<caf::strong_actor_ptr>(state_->session), std::move(name)};
}

std::vector<node_status> cluster::status(timeout_duration timeout) const {
  using clock = std::chrono::steady_clock;
  const auto& nodes = state_->nodes;
  const caf::scoped_actor self{state_->session.home_system()};
  std::vector<node_status> result;
  // The links that have not answered, each with its place in the result.
  std::map<caf::actor_addr, std::pair<caf::actor, std::size_t>> asked;
  for (std::size_t index = 0; index < nodes.members.size(); ++index) {
    if (state_->via && state_->via != process_at(index))
      continue;
    const auto link =
      net::link::dial(state_->home.net(), nodes.route_to(process_at(index)), caf::actor{self});
    self->monitor(link);
    self->send(link, nodes.greeting("", nodes.members[index]));
    self->send(link, status_request{});
    asked.emplace(link.address(), std::pair{link, result.size()});
    result.push_back({nodes.members[index], nodes.addresses[index].spelling(),
                      node_status::condition::unreachable, "no answer in time"});
  }

  const auto settle = [&](const caf::actor_addr& source, auto note) {
    if (const auto found = asked.extract(source)) {
      auto& link = net::link::behind(found.mapped().first);
      note(result[found.mapped().second], link);
      link.abort("done");
    }
  };
  // A link that stays silent goes down by itself within seconds.
  const auto end = clock::now() + std::min<timeout_duration>(timeout, std::chrono::minutes{1});
  while (!asked.empty() && clock::now() < end)
    self->receive(
      [](const hello&) {},
      [&](const status_reply& reply) {
        settle(caf::actor_cast<caf::actor_addr>(self->current_sender()), [&](auto& status, auto&) {
          status.state = reply.is_serving ? node_status::condition::serving
                                          : node_status::condition::not_serving;
          status.remark = reply.remark;
          status.registers = reply.registers;
          status.pending = reply.pending;
        });
      },
      [&](const caf::down_msg& down) {
        settle(down.source, [](auto& status, auto& link) { status.remark = link.close_reason(); });
      },
      caf::after(std::chrono::milliseconds{20}) >> [] {});
  for (const auto& [address, unanswered] : asked)
    net::link::behind(unanswered.first).abort("done");
  return result;
}

} // namespace onetrip

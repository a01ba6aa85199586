#include "onetrip/node.hpp"

#include "actors/cluster/node_actor.hpp"
#include "actors/cluster/session.hpp"

namespace onetrip {
namespace {

/// Anyone can knock, so the log hears of it at most once in ten seconds.
net::link::failure_callback log_strangers(const node_options& options) {
  using clock = std::chrono::steady_clock;
  return
    [log = options.log, next = std::make_shared<clock::time_point>()](const std::string& reason) {
      if (!log || clock::now() < *next)
        return;
      *next = clock::now() + std::chrono::seconds{10};
      log("dropped an incoming connection: " + reason);
    };
}

} // namespace

struct node::state {
  net::residence home;
  caf::actor actor;

  state(caf::actor_system& system, const cluster_config& config, const std::string& name,
        const node_options& options) {
    const directory nodes{config, net::identity_of_node(name)};
    const auto self = nodes.id_of(name);
    const auto local =
      options.listen.empty() ? nodes.addresses[index_of(self)] : net::parse_address(options.listen);
    if (!local)
      throw net::setup_error{"the address to listen on must be " + std::string{net::address_form}};
    actor = spawn_node(
      home, system, {nodes, self, spawn_session(home, system, nodes, std::nullopt), options.log});
    net::link::listen(home.net(), {*local, nodes.tls, options.is_insecure}, actor,
                      log_strangers(options));
    // Only now: a second copy of a node that finds its port busy must not meet the peers.
    caf::anon_send(actor, caf::open_atom_v);
  }
};

caf::expected<node> node::start(caf::actor_system& system, const cluster_config& config,
                                const std::string& name, const node_options& options) {
  try {
    return node{std::make_unique<state>(system, config, name, options)};
  } catch (const net::setup_error& error) {
    return make_error(errc::invalid_argument, error.what());
  }
}

node::node(std::unique_ptr<state> initial) : state_(std::move(initial)) {}
node::node(node&& other) noexcept = default;
node& node::operator=(node&& other) noexcept = default;
node::~node() = default;

named_client node::at(std::string name) const {
  return {caf::actor_cast<caf::strong_actor_ptr>(state_->actor), std::move(name)};
}

void node::wait() const {
  state_->home.wait();
}

} // namespace onetrip

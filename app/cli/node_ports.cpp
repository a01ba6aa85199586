#include "app/cli/node_ports.hpp"

#include "app/cli/values.hpp"
#include "app/service/http/node_pages.hpp"
#include "app/service/redis/node_backend.hpp"

#include <sys/resource.h>

namespace onetrip::cli {

std::vector<flag> port_flags::describe() {
  return {file_flag("--redis-password-file",
                    std::string{"The password of Redis clients (default: $"}
                      + redis::password_variable + ", else none)",
                    password_file),
          {"--redis-timeout", "D", "How long a Redis command waits for a majority (default 5s)",
           [this](const std::string& text) { timeout = parse_positive_duration(text); }},
          switch_flag("--redis-allow-flush", "Let FLUSHDB and FLUSHALL delete every register",
                      allows_flush)};
}

taken_ports::taken_ports(const port_flags& flags, const cluster_config& config,
                         const std::string& name, bool is_insecure)
  : settings{config.name, name}, timeout(flags.timeout) {
  const auto self = std::ranges::find(config.nodes, name, &cluster_config::member::name);
  if (self == config.nodes.end())
    return; // the node will say so
  const auto take = [&](const std::string& address, bool asks_certificate,
                        port::server_limits limits) {
    const auto tls = net::load_tls(config.tls, net::identity_of_node(name));
    if (tls && !asks_certificate)
      port::ask_for_no_certificate(tls);
    return std::make_unique<port::server>(
      net::listen_settings{net::parse_address(address).value(), tls, is_insecure},
      std::move(limits));
  };

  if (!self->redis.empty()) {
    settings.allows_flush = flags.allows_flush;
    settings.password = redis::password::load(flags.password_file);
    settings.accounts = redis::accounts::load(config.access);
    // Clients must not take the descriptors that the node needs for its disk and its peers.
    if (rlimit limit{}; ::getrlimit(RLIMIT_NOFILE, &limit) == 0)
      settings.max_connections = std::min<rlim_t>(settings.max_connections, limit.rlim_cur / 4);
    // With TLS a client always proves itself: by the password if there is one.
    redis = take(self->redis, !settings.password, redis::port_limits(settings));
  }
  if (!self->http.empty())
    http = take(self->http, false, http::port_limits());
}

serving_ports::serving_ports(taken_ports taken, caf::actor_system& system, const node& local,
                             const cluster_config& config)
  : ports_(std::move(taken)) {
  if (ports_.redis) {
    backend_ = redis::make_node_backend(system, local, config, *ports_.redis, ports_.timeout);
    service_.emplace(*backend_, ports_.settings);
    ports_.redis->start([this] { return redis::begin_session(*service_); },
                        [this] { service_->tick(); });
  }
  if (ports_.http) {
    const auto pages =
      http::node_pages([&local] { return local.metrics(); },
                       [this] { return ports_.redis ? ports_.redis->connections() : 0; });
    ports_.http->start([pages] { return http::begin_exchange(pages); });
  }
}

serving_ports::~serving_ports() {
  for (auto* each : {ports_.http.get(), ports_.redis.get()})
    if (each != nullptr)
      each->stop();
}

} // namespace onetrip::cli

#include "actors/supervisor/worker.hpp"

#include "actors/net/resident_actor.hpp"
#include "actors/process/lean_system.hpp"
#include "actors/process/process.hpp"
#include "actors/protocol/algorithms.hpp"
#include "actors/supervisor/experiment.hpp"
#include "actors/supervisor/remote_hosts.hpp"

namespace onetrip {
namespace {

using namespace std::chrono_literals;

std::optional<process_settings> settings_in(const host_setup& setup) {
  const register_options options{setup.processes, setup.writers,
                                 static_cast<algorithm>(setup.algorithm)};
  if (setup.processes > max_hosted_processes || index_of(setup.self) >= setup.processes
      || !fault_in(options).empty() || !fits(setup.timing, setup.processes))
    return std::nullopt;
  return process_settings{setup.self, options};
}

/// Links one process actor to its peers and its supervisor, and then steps aside.
class host : public net::resident_actor {
public:
  host(caf::actor_config& config, std::shared_ptr<net::network> net, net::tls_context tls)
    : resident_actor(config, std::move(net)), tls_(std::move(tls)) {}

  caf::behavior make_behavior() override {
    set_down_handler([this](const caf::down_msg& down) { on_down(down); });
    delayed_send(this, 30s, caf::tick_atom_v);
    return {
      [this](const host_setup& setup) { on_setup(setup); },
      [this](const host_addresses& all) { dial_peers(all.addresses); },
      [this](const host_hello& peer) { on_hello(peer.from); },
      [this](caf::close_atom) { say_goodbye(); },
      [this](caf::tick_atom) {
        if (!supervisor_)
          quit();
      },
    };
  }

  void on_exit() override {
    send_exit(process_, caf::exit_reason::kill);
    links_.clear();
    peers_.clear();
  }

private:
  caf::actor sender_link() { return caf::actor_cast<caf::actor>(current_sender()); }

  void on_setup(const host_setup& setup) {
    if (!supervisor_) {
      const auto settings = settings_in(setup);
      if (!settings)
        return net::link::behind(sender_link()).abort("a bad setup");
      settings_ = *settings;
      supervisor_ = keep(sender_link());
      instruments_ = {setup.timing,
                      setup.has_send_limit,
                      {setup.sends, setup.counts_writes_only},
                      setup.log_capacity,
                      caf::actor_cast<observer_actor>(supervisor_)};
      process_ = caf::actor_cast<caf::actor>(spawn_process(system(), settings_));
      monitor(process_);
      peers_.resize(setup.processes);
      peers_[index_of(setup.self)] = process_;
    }
    send(supervisor_, host_ready{clock().now().time_since_epoch()});
  }

  void dial_peers(const std::vector<std::string>& addresses) {
    if (sender_link() != supervisor_ || addresses.size() != peers_.size())
      return;
    for (std::size_t index = 0; index < index_of(settings_.self); ++index) {
      const auto address = net::parse_address(addresses[index]).value_or(net::address{});
      send(keep(net::link::dial(
             net(), {address, tls_, net::worker_identity, max_host_frame_bytes, host_wires},
             own_handle())),
           host_hello{settings_.self});
    }
    has_addresses_ = true;
    wire_if_ready();
  }

  void on_hello(process_id peer) {
    if (index_of(peer) >= peers_.size() || peers_[index_of(peer)])
      return net::link::behind(sender_link()).abort("an unexpected peer");
    peers_[index_of(peer)] = sender_link();
    if (peer > settings_.self)
      send(keep(sender_link()), host_hello{settings_.self});
    wire_if_ready();
  }

  void wire_if_ready() {
    if (!has_addresses_ || std::ranges::any_of(peers_, [](const auto& peer) { return !peer; }))
      return;
    wiring links{{}, instruments_, true};
    for (const auto& peer : peers_)
      links.peers.push_back(caf::actor_cast<peer_actor>(peer));
    caf::anon_send(process_, std::move(links));
    for (const auto& link : links_)
      net::link::behind(link).redirect(process_);
    send(supervisor_, host_ready{});
  }

  caf::actor keep(const caf::actor& link) {
    net::link::behind(link).trust(max_host_frame_bytes, false);
    monitor(link);
    links_.insert(link);
    return link;
  }

  void on_down(const caf::down_msg& down) {
    if (down.source == process_) {
      // As in the paper, what it has sent still arrives. A delayed message is in CAF's clock until
      // then, and this one queues behind it.
      delayed_send(this, longest_delay(instruments_.timing) + 1ms, caf::close_atom_v);
      return;
    }
    std::erase_if(links_, [&](const caf::actor& link) { return link == down.source; });
    // A link that breaks would lose messages unnoticed, so the run must end with it.
    const bool is_planned = down.reason == caf::exit_reason::kill && down.source != supervisor_;
    if (is_leaving_ ? links_.empty() : !is_planned)
      quit();
  }

  void say_goodbye() {
    is_leaving_ = true;
    for (const auto& link : links_)
      net::link::behind(link).say_goodbye("it crashed");
  }

  net::tls_context tls_;
  process_settings settings_;
  instruments instruments_;
  caf::actor supervisor_;
  caf::actor process_;
  std::vector<caf::actor> peers_;
  /// Those that are still up.
  std::set<caf::actor> links_;
  bool has_addresses_ = false;
  bool is_leaving_ = false;
};

class worker : public net::resident_actor {
public:
  worker(caf::actor_config& config, std::shared_ptr<net::network> net,
         std::function<std::uint16_t()> launch)
    : resident_actor(config, std::move(net)), launch_(std::move(launch)) {}

  caf::behavior make_behavior() override {
    return {[this](launch_request) -> launch_reply {
      try {
        return {launch_(), {}};
      } catch (const std::exception& failure) {
        return {0, failure.what()};
      }
    }};
  }

private:
  std::function<std::uint16_t()> launch_;
};

template <class Actor, class Argument>
void serve(net::listen_settings settings, const port_callback& on_listening, Argument argument) {
  settings.wires = host_wires;
  lean_system actors;
  net::residence home;
  on_listening(
    net::link::listen(home.net(), settings, home.spawn<Actor>(actors.system, std::move(argument))));
  home.wait();
}

} // namespace

void run_host(const net::listen_settings& settings, const port_callback& on_listening) {
  serve<host>(settings, on_listening, settings.tls);
}

void run_worker(const net::listen_settings& settings, const port_callback& on_listening,
                const std::function<std::uint16_t()>& launch) {
  serve<worker>(settings, on_listening, launch);
}

} // namespace onetrip

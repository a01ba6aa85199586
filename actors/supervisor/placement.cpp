#include "actors/supervisor/placement.hpp"

#include "actors/net/link.hpp"
#include "messages/remote_serialization.hpp"

#include <caf/actor_system.hpp>
#include <caf/scoped_actor.hpp>

namespace onetrip {
namespace {

using std::chrono::nanoseconds;

placed_processes place_here(const std::vector<process_settings>& all, const caf::actor& observer) {
  return {
    spawn_wired_processes(observer.home_system(), all, caf::actor_cast<observer_actor>(observer)),
    std::vector<nanoseconds>(all.size())};
}

host_setup setup_for(const process_settings& settings) {
  const auto limit = settings.crash_after.value_or(send_limit{});
  return {settings.self,
          static_cast<std::uint16_t>(settings.options.processes),
          static_cast<std::uint16_t>(settings.options.writers),
          static_cast<std::uint8_t>(settings.options.algorithm),
          settings.delay,
          settings.crash_after.has_value(),
          limit.sends,
          limit.writes_only,
          settings.log_capacity};
}

/// Talks to workers and hosts from the calling thread.
class remote_placer {
public:
  remote_placer(caf::actor_system& system, std::shared_ptr<net::network> net,
                const remote_hosts& hosts)
    : self_(system), network_(std::move(net)), hosts_(hosts) {}

  placed_processes place(const std::vector<process_settings>& all, const caf::actor& observer) {
    placed_processes placed;
    host_addresses where;
    std::vector<caf::actor> links;
    for (const auto& settings : all) {
      const auto address = host_for(settings.self);
      where.addresses.push_back(address.spelling());
      const auto& link = links.emplace_back(dial(address));
      await<host_ready>(link, setup_for(settings));
      // Again, now that no handshake is in the round trip.
      const auto before = now();
      const auto theirs = await<host_ready>(link, setup_for(settings)).now;
      placed.clock_offsets.push_back(hosts_.are_workers ? (before + now()) / 2 - theirs
                                                        : nanoseconds{});
    }
    // None is ready before all have been told.
    for (const auto& link : links)
      self_->send(link, where);
    for (std::size_t ready = 0; ready < links.size(); ++ready)
      await<host_ready>();
    for (const auto& link : links) {
      net::link::behind(link).redirect(observer);
      placed.handles.push_back(caf::actor_cast<process_actor>(link));
    }
    return placed;
  }

private:
  static nanoseconds now() { return std::chrono::steady_clock::now().time_since_epoch(); }

  net::address host_for(process_id process) {
    auto address = hosts_.addresses.at(index_of(process) % hosts_.addresses.size());
    if (!hosts_.are_workers)
      return address;
    const auto worker = dial(address);
    const auto launched = await<launch_reply>(worker, launch_request{});
    if (launched.port == 0)
      throw std::runtime_error{"the worker at " + address.spelling()
                               + " failed: " + launched.failure};
    watched_.erase(worker.address());
    net::link::behind(worker).abort("done");
    address.port = launched.port;
    return address;
  }

  caf::actor dial(const net::address& address) {
    auto link =
      net::link::dial(network_, {address, hosts_.tls, net::worker_identity, max_host_frame_bytes},
                      caf::actor{self_});
    self_->monitor(link);
    watched_.emplace(link.address(), std::pair{link, address});
    return link;
  }

  template <class Reply, class Request>
  Reply await(const caf::actor& link, Request request) {
    self_->send(link, std::move(request));
    return await<Reply>();
  }

  template <class Reply>
  Reply await() {
    std::optional<Reply> reply;
    std::string failure;
    while (!reply && failure.empty())
      self_->receive([&](Reply& got) { reply = std::move(got); },
                     [&](const caf::down_msg& down) {
                       if (const auto found = watched_.find(down.source); found != watched_.end())
                         failure = "cannot reach the worker at " + found->second.second.spelling()
                                   + ": " + net::link::behind(found->second.first).close_reason();
                     },
                     caf::after(std::chrono::seconds{20}) >>
                       [&] { failure = "a worker did not get ready in 20s"; });
    if (!reply)
      throw std::runtime_error{failure};
    return std::move(*reply);
  }

  caf::scoped_actor self_;
  std::shared_ptr<net::network> network_;
  const remote_hosts& hosts_;
  std::map<caf::actor_addr, std::pair<caf::actor, net::address>> watched_;
};

} // namespace

placement::placement(const std::vector<process_settings>& all,
                     const std::optional<remote_hosts>& hosts, const caf::actor& observer) {
  if (!hosts) {
    placed_ = place_here(all, observer);
    return;
  }
  network_ = std::make_shared<net::network>();
  try {
    placed_ = remote_placer{observer.home_system(), network_, *hosts}.place(all, observer);
  } catch (...) {
    network_->stop();
    throw;
  }
}

placement::~placement() {
  if (network_)
    network_->stop();
}

std::string cause_of_death(const process_actor& process, const caf::error& reason) {
  const auto* link = net::link::behind(caf::actor_cast<caf::strong_actor_ptr>(process));
  return link != nullptr ? link->close_reason() : process.home_system().render(reason);
}

} // namespace onetrip

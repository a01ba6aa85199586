#include "actors/supervisor/placement.hpp"

#include "actors/net/link.hpp"
#include "actors/process/error.hpp"

#include <caf/actor_system.hpp>
#include <caf/scoped_actor.hpp>

namespace onetrip {
namespace {

using std::chrono::nanoseconds;

constexpr std::chrono::seconds time_to_get_ready{20};

process_roll wire_given(const register_options& options, const instrument_source& instruments_for,
                        const std::vector<process_actor>& given) {
  const auto deadline = std::chrono::steady_clock::now() + time_to_get_ready;
  const auto roll = call_roll(given, deadline);
  if (!roll && roll.error() == errc::invalid_argument)
    throw net::setup_error{cause_in(roll.error())};
  if (!roll)
    throw std::runtime_error{cause_in(roll.error())};
  if (roll->options != options)
    throw net::setup_error{"the processes have other options than the experiment"};
  if (roll->is_wired)
    throw net::setup_error{"an experiment needs processes that are not wired yet"};
  if (const auto wired = wire(*roll, instruments_for, deadline); !wired) {
    std::ranges::for_each(given, crash);
    throw std::runtime_error{cause_in(wired.error())};
  }
  return *roll;
}

host_setup setup_for(process_id self, const register_options& options, const instruments& added) {
  return {self,
          static_cast<std::uint16_t>(options.processes),
          static_cast<std::uint16_t>(options.writers),
          static_cast<std::uint8_t>(options.algorithm),
          added.timing,
          added.has_send_limit,
          added.crash_after.sends,
          added.crash_after.writes_only,
          added.log_capacity};
}

/// Talks to workers and hosts from the calling thread.
class remote_placer {
public:
  remote_placer(caf::actor_system& system, std::shared_ptr<net::network> net,
                const remote_hosts& hosts)
    : self_(system), network_(std::move(net)), hosts_(hosts) {}

  process_roll place(const register_options& options, const instrument_source& instruments_for,
                     const caf::actor& observer) {
    process_roll placed{options, {}, {}};
    host_addresses where;
    std::vector<caf::actor> links;
    while (links.size() < options.processes) {
      const auto self = process_at(links.size());
      const auto setup = setup_for(self, options, instruments_for(self));
      const auto address = host_for(self);
      where.addresses.push_back(address.spelling());
      const auto& link = links.emplace_back(dial(address));
      await<host_ready>(link, setup);
      // Again, now that no handshake is in the round trip.
      const auto before = now();
      const auto theirs = await<host_ready>(link, setup).now;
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
    auto link = net::link::dial(
      network_, {address, hosts_.tls, net::worker_identity, max_host_frame_bytes, host_wires},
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
                     caf::after(time_to_get_ready) >>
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

placement::placement(const register_options& options, const instrument_source& instruments_for,
                     const std::vector<process_actor>& given,
                     const std::optional<remote_hosts>& hosts, const caf::actor& observer) {
  if (!given.empty()) {
    placed_ = wire_given(options, instruments_for, given);
    return;
  }
  if (!hosts) {
    placed_ = {options, spawn_wired_processes(observer.home_system(), options, instruments_for),
               std::vector<nanoseconds>(options.processes)};
    return;
  }
  network_ = std::make_shared<net::network>();
  try {
    placed_ = remote_placer{observer.home_system(), network_, *hosts}.place(
      options, instruments_for, observer);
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
  return link != nullptr ? link->close_reason() : describe(reason);
}

} // namespace onetrip

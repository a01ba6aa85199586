// The other end of `placement`: what runs on an experiment's hosts.

#pragma once

#include "actors/net/network.hpp"

namespace onetrip {

/// Gets the port, once it is open.
using port_callback = std::function<void(std::uint16_t)>;

/// Hosts one process actor for one supervisor, and returns when that actor has died and its last
/// messages have left, or when the supervisor or a peer is lost. Throws `net::setup_error`.
void run_host(const net::listen_settings& settings, const port_callback& on_listening);

/// Serves supervisors for ever. `launch` starts a new operating-system process that runs
/// `run_host`, and returns its port or throws. Throws `net::setup_error`.
void run_worker(const net::listen_settings& settings, const port_callback& on_listening,
                const std::function<std::uint16_t()>& launch);

} // namespace onetrip

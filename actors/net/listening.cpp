#include "actors/net/sockets.hpp"
#include "actors/text/joined.hpp"

#include <sys/resource.h>

namespace onetrip::net {
namespace {

std::string place_of(const tcp::endpoint& where) {
  return address{where.address().to_string(), where.port()}.spelling();
}

bool is_unassigned(const error_code& error) {
  // An address of a link that is not there yet is an invalid argument, or has no device.
  return error == boost::system::errc::address_not_available
         || error == asio::error::address_family_not_supported
         || error == asio::error::no_such_device || error == asio::error::invalid_argument;
}

/// If `is_ahead`, the address need not be assigned yet.
error_code open_at(tcp::acceptor& socket, const tcp::endpoint& where, bool is_ahead) {
  error_code error;
  socket.open(where.protocol(), error);
  if (error)
    return error;
  close_on_exec(socket.native_handle());
  socket.set_option(tcp::acceptor::reuse_address{true}, error);
  if (const int yes = 1; is_ahead)
    ::setsockopt(socket.native_handle(), IPPROTO_IP, IP_FREEBIND, &yes, sizeof yes);
  socket.bind(where, error);
  if (!error)
    socket.listen(tcp::acceptor::max_listen_connections, error);
  return error;
}

/// The sockets of one port, while they are being opened.
struct port_opening {
  asio::io_context& io;
  std::string task;
  std::uint16_t port;
  std::vector<tcp::acceptor> sockets = {};
  std::vector<std::string> places = {};

  /// Returns why this machine lacks the address, if it does.
  error_code add(tcp::endpoint where, bool is_ahead) {
    where.port(port);
    tcp::acceptor socket{io};
    const auto error = open_at(socket, where, is_ahead);
    if (is_unassigned(error))
      return error;
    if (error)
      throw setup_error{task
                        + (error == asio::error::address_in_use
                             ? "the port is busy (address already in use)"
                             : error.message())};
    port = socket.local_endpoint().port();
    places.push_back(place_of(socket.local_endpoint()) + (is_ahead ? " (not assigned yet)" : ""));
    sockets.push_back(std::move(socket));
    return {};
  }
};

} // namespace

std::vector<tcp::endpoint> look_up(const address& where, error_code& error) {
  asio::io_context io;
  std::vector<tcp::endpoint> found;
  for (const auto& each : tcp::resolver{io}.resolve(where.host, std::to_string(where.port),
                                                    tcp::resolver::numeric_service, error))
    if (std::ranges::count(found, each.endpoint()) == 0)
      found.push_back(each.endpoint());
  return found;
}

std::vector<tcp::acceptor> take_port(asio::io_context& io, const listen_settings& settings) {
  port_opening made{io, "cannot listen on " + settings.local.spelling() + ": ",
                    settings.local.port};
  error_code error;
  auto endpoints = look_up(settings.local, error);
  if (endpoints.empty())
    throw not_yet{made.task + "the name does not resolve: " + error.message()};
  const auto is_public = [](const tcp::endpoint& each) { return !each.address().is_loopback(); };
  const std::string needs_tls = "beyond loopback it needs TLS, or --insecure";
  const bool is_kept_in =
    !settings.tls && !settings.is_insecure && std::erase_if(endpoints, is_public) > 0;
  if (endpoints.empty())
    throw setup_error{made.task + needs_tls};

  std::vector<tcp::endpoint> missing;
  for (const auto& each : endpoints)
    if (made.add(each, false))
      missing.push_back(each);
  if (made.sockets.empty())
    throw not_yet{made.task + "this machine does not have the address "
                  + missing.front().address().to_string()};
  for (const auto& each : missing)
    made.add(each, true);

  const auto log = with_prefix("", settings.log);
  log("listens on " + joined(made.places));
  if (settings.is_for_other_hosts && std::ranges::none_of(endpoints, is_public))
    log("cannot be reached from other hosts: "
        + (is_kept_in ? needs_tls
                      : settings.local.host + " is a loopback address here"
                          + (settings.local.is_loopback() ? "" : "; see /etc/hosts")));
  return std::move(made.sockets);
}

std::size_t descriptor_limit() {
  rlimit limit{};
  ::getrlimit(RLIMIT_NOFILE, &limit);
  return limit.rlim_cur;
}

} // namespace onetrip::net

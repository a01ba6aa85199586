#include "app/service/port/server.hpp"

#include "app/service/port/stream.hpp"

#include <boost/asio/post.hpp>
#include <boost/asio/steady_timer.hpp>

#include <atomic>
#include <map>
#include <set>
#include <thread>

namespace onetrip::port {
namespace {

constexpr std::chrono::milliseconds tick_interval{250};
/// A refusal needs a connection too. Past so many, clients are closed without a word.
constexpr std::size_t max_refusals = 128;

class refusal : public conversation {
public:
  explicit refusal(std::string words) : words_(std::move(words)) {}

  bool wants_input() const override { return false; }
  void receive(std::string_view /*bytes*/) override {}
  void end_input() override {}
  std::string take_output() override { return std::exchange(words_, {}); }
  bool is_over() const override { return true; }

private:
  std::string words_;
};

tcp::acceptor take_port(asio::io_context& io, const net::listen_settings& settings) {
  const auto task = "cannot listen on " + settings.local.spelling() + ": ";
  try {
    const tcp::endpoint endpoint =
      *tcp::resolver{io}
         .resolve(settings.local.host, std::to_string(settings.local.port),
                  tcp::resolver::numeric_service)
         .begin();
    if (!endpoint.address().is_loopback() && !settings.tls && !settings.is_insecure)
      throw net::setup_error{task + "beyond loopback it needs TLS, or --insecure"};
    return {io, endpoint};
  } catch (const boost::system::system_error& failure) {
    const bool is_busy = failure.code() == asio::error::address_in_use;
    throw net::setup_error{task + (is_busy ? "the port is busy" : failure.code().message())};
  }
}

} // namespace

void ask_for_no_certificate(const net::tls_context& tls) {
  SSL_CTX_set_verify(tls.get(), SSL_VERIFY_NONE, nullptr);
}

struct server::state {
  state(const net::listen_settings& settings, server_limits given)
    : acceptor(take_port(io, settings)), tls(settings.tls), limits(std::move(given)) {}

  asio::io_context io{1};
  asio::steady_timer ticker{io};
  tcp::acceptor acceptor;
  net::tls_context tls;
  server_limits limits;
  greeter greet;
  std::function<void()> on_tick;
  /// With those that are being refused.
  std::set<std::shared_ptr<stream>> streams;
  std::atomic<std::size_t> admitted = 0;
  /// Not yet accepting, or out of descriptors; the next tick tries again.
  bool is_resting = true;
  std::thread thread;

  // NOLINTBEGIN(misc-no-recursion): each call only starts an operation that completes later
  void tick() {
    for (const auto& each : std::vector(streams.begin(), streams.end()))
      each->tick(limits.patience / tick_interval);
    shed_memory();
    on_tick();
    if (std::exchange(is_resting, false))
      accept();
    ticker.expires_after(tick_interval);
    ticker.async_wait([this](const error_code&) { tick(); });
  }

  void accept() {
    acceptor.async_accept([this](const error_code& error, tcp::socket socket) {
      is_resting = error.failed();
      if (is_resting)
        return;
      adopt(std::move(socket));
      accept();
    });
  }
  // NOLINTEND(misc-no-recursion)

  void adopt(tcp::socket socket) {
    const bool has_room = admitted < limits.connections;
    if (!has_room && streams.size() - admitted >= max_refusals)
      return;
    const std::size_t places = has_room ? 1 : 0;
    admitted += places;
    const auto made = std::make_shared<stream>(
      std::move(socket), has_room ? greet() : std::make_shared<refusal>(limits.refusal),
      [this, places](const std::shared_ptr<stream>& closed) {
        admitted -= places;
        streams.erase(closed);
      });
    streams.insert(made);
    made->begin(tls);
  }

  void shed_memory() const {
    std::size_t total = 0;
    for (const auto& each : streams)
      total += each->held_bytes();
    if (total <= limits.held_bytes)
      return;
    std::multimap<std::size_t, std::shared_ptr<stream>, std::greater<>> by_size;
    for (const auto& each : streams)
      by_size.emplace(each->held_bytes(), each);
    for (auto largest = by_size.begin(); total > limits.held_bytes; ++largest) {
      total -= largest->first;
      largest->second->close();
    }
  }
};

server::server(const net::listen_settings& settings, server_limits limits)
  : state_(std::make_unique<state>(settings, std::move(limits))) {}

server::~server() {
  stop();
}

void server::start(greeter greet, std::function<void()> on_tick) {
  state_->greet = std::move(greet);
  state_->on_tick = std::move(on_tick);
  state_->tick();
  state_->thread = std::thread{[io = &state_->io] { io->run(); }};
}

void server::stop() {
  state_->io.stop();
  if (state_->thread.joinable())
    state_->thread.join();
  for (const auto& each : std::vector(state_->streams.begin(), state_->streams.end()))
    each->close();
}

void server::post(std::function<void()> job) {
  asio::post(state_->io, std::move(job));
}

std::size_t server::connections() const {
  return state_->admitted;
}

} // namespace onetrip::port

#include "bench/etcd/loopback.hpp"

#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/post.hpp>
#include <boost/asio/read.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/asio/write.hpp>

#include <array>
#include <deque>
#include <functional>
#include <list>
#include <thread>

namespace onetrip::bench {
namespace {

namespace asio = boost::asio;
using asio::ip::tcp;
using boost::system::error_code;

tcp::endpoint on_loopback(std::uint16_t port) {
  return {asio::ip::address_v4::loopback(), port};
}

/// One direction of a relayed connection.
class delay_line : public std::enable_shared_from_this<delay_line> {
public:
  delay_line(std::shared_ptr<tcp::socket> from, std::shared_ptr<tcp::socket> to,
             std::chrono::nanoseconds delay)
    : from_(std::move(from)), to_(std::move(to)), delay_(delay), timer_(to_->get_executor()) {}

  void read() { from_->async_read_some(asio::buffer(buffer_), then(&delay_line::on_read)); }

private:
  struct parcel {
    std::chrono::steady_clock::time_point due;
    /// Empty for the end of the stream.
    std::string bytes;
  };

  /// Reading pauses here, as a sender does on a real link with a full window.
  static constexpr std::size_t max_parcels = 1024;

  std::function<void(error_code, std::size_t)> then(void (delay_line::*next)(error_code,
                                                                             std::size_t)) {
    return std::bind_front(next, shared_from_this());
  }

  void on_read(error_code error, std::size_t size) {
    parcels_.push_back({std::chrono::steady_clock::now() + delay_, {buffer_.data(), size}});
    if (parcels_.size() == 1)
      send_oldest();
    is_paused_ = !error && parcels_.size() >= max_parcels;
    if (!error && !is_paused_)
      read();
  }

  void send_oldest() {
    timer_.expires_at(parcels_.front().due);
    timer_.async_wait([self = shared_from_this()](error_code) {
      asio::async_write(*self->to_, asio::buffer(self->parcels_.front().bytes),
                        self->then(&delay_line::on_sent));
    });
  }

  void on_sent(error_code error, std::size_t size) {
    if (error || size == 0) {
      from_->close(error);
      to_->close(error);
      return;
    }
    parcels_.pop_front();
    if (!parcels_.empty())
      send_oldest();
    if (std::exchange(is_paused_, false))
      read();
  }

  std::shared_ptr<tcp::socket> from_;
  std::shared_ptr<tcp::socket> to_;
  std::chrono::nanoseconds delay_;
  asio::steady_timer timer_;
  std::array<char, 65'536> buffer_{};
  std::deque<parcel> parcels_;
  bool is_paused_ = false;
};

} // namespace

std::string ask_port(std::uint16_t port, std::string_view question) {
  constexpr std::size_t max_answer_bytes = 1U << 20U;
  std::string answer;
  asio::io_context context;
  tcp::socket socket{context};
  error_code error;
  socket.connect(on_loopback(port), error);
  if (!error)
    asio::write(socket, asio::buffer(question), error);
  if (error)
    return "";
  bool has_ended = false;
  asio::async_read(socket, asio::dynamic_buffer(answer, max_answer_bytes),
                   [&](error_code, std::size_t) { has_ended = true; });
  context.run_for(std::chrono::seconds{10});
  return has_ended ? answer : "";
}

held_port::held_port() {
  asio::io_context context;
  tcp::acceptor holder{context, tcp::v4()};
  holder.set_option(tcp::acceptor::reuse_address{true});
  holder.bind(on_loopback(0));
  number_ = holder.local_endpoint().port();
  socket_ = holder.release();
}

held_port::~held_port() {
  ::close(socket_);
}

struct delaying_relay::state {
  std::chrono::nanoseconds delay;
  asio::io_context context{1};
  asio::executor_work_guard<asio::io_context::executor_type> work{context.get_executor()};
  std::list<tcp::acceptor> acceptors = {};
  std::jthread thread{[this] { context.run(); }};

  void accept(tcp::acceptor& acceptor, std::uint16_t target) {
    acceptor.async_accept([this, &acceptor, target](error_code error, tcp::socket accepted) {
      if (!error)
        join(std::make_shared<tcp::socket>(std::move(accepted)), target);
      accept(acceptor, target);
    });
  }

  void join(const std::shared_ptr<tcp::socket>& near, std::uint16_t target) {
    const auto far = std::make_shared<tcp::socket>(context);
    far->async_connect(on_loopback(target), [this, near, far](error_code error) {
      if (error)
        return;
      for (const auto& [from, to] : {std::pair{near, far}, std::pair{far, near}}) {
        to->set_option(tcp::no_delay{true}, error);
        std::make_shared<delay_line>(from, to, delay)->read();
      }
    });
  }
};

delaying_relay::delaying_relay(std::chrono::nanoseconds delay) : state_(new state{delay}) {}

delaying_relay::~delaying_relay() {
  state_->context.stop();
}

std::uint16_t delaying_relay::open_to(std::uint16_t target) {
  auto& acceptor = state_->acceptors.emplace_back(state_->context, on_loopback(0));
  const auto port = acceptor.local_endpoint().port();
  asio::post(state_->context,
             [relay = state_.get(), &acceptor, target] { relay->accept(acceptor, target); });
  return port;
}

} // namespace onetrip::bench

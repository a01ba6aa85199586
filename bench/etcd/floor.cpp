#include "bench/etcd/floor.hpp"

#include "bench/etcd/child_process.hpp"
#include "bench/etcd/loopback.hpp"
#include "bench/etcd/spread.hpp"

#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/read.hpp>
#include <boost/asio/write.hpp>

#include <array>

namespace onetrip::bench {
namespace {

double median_microseconds(std::chrono::nanoseconds duration, const std::function<void()>& action) {
  using clock = std::chrono::steady_clock;
  std::vector<double> times;
  for (const auto end = clock::now() + duration; times.size() < 5 || clock::now() < end;) {
    const auto before = clock::now();
    action();
    times.push_back(std::chrono::duration<double, std::micro>{clock::now() - before}.count());
  }
  return spread_of(std::move(times)).median;
}

double time_pings(std::uint16_t port, std::chrono::nanoseconds duration) {
  boost::asio::io_context context;
  boost::asio::ip::tcp::socket socket{context};
  socket.connect({boost::asio::ip::address_v4::loopback(), port});
  return median_microseconds(duration, [&] {
    constexpr std::string_view ping = "PING\r\n";
    constexpr std::string_view pong = "+PONG\r\n";
    std::array<char, pong.size()> reply{};
    boost::asio::write(socket, boost::asio::buffer(ping));
    boost::asio::read(socket, boost::asio::buffer(reply));
    if (!std::ranges::equal(reply, pong))
      throw std::runtime_error{"Redis did not answer PING with PONG"};
  });
}

double time_syncs(const std::filesystem::path& path, std::chrono::nanoseconds duration) {
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file{std::fopen(path.c_str(), "we"),
                                                             std::fclose};
  const std::array<char, 4096> block{};
  return median_microseconds(duration, [&] {
    if (!file || ::pwrite(::fileno(file.get()), block.data(), block.size(), 0) < 0
        || ::fdatasync(::fileno(file.get())) != 0)
      throw std::system_error{errno, std::generic_category(), "cannot sync " + path.string()};
  });
}

} // namespace

floor_sample measure_floor(const comparison_setup& setup, const std::filesystem::path& folder) {
  const held_port port;
  const child_process redis{{setup.programs.redis, "--bind", "127.0.0.1", "--port",
                             std::to_string(port.number()), "--save", "", "--dir", folder},
                            folder / "redis-server"};
  redis.wait_until([&] { return redis.output().find("Ready to accept") != std::string::npos; });
  delaying_relay relay{setup.link_delay};
  const auto duration = setup.duration / 8;
  return {time_pings(port.number(), duration), time_syncs(folder / "synced", duration),
          time_pings(relay.open_to(port.number()), duration)};
}

} // namespace onetrip::bench

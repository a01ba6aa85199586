// Fifteen clients INCR one key, through all of five real nodes.

#include "tests/support/raw_client.hpp"
#include "tests/support/served_cluster.hpp"

#include <boost/test/unit_test.hpp>

#include <csignal>
#include <mutex>
#include <numeric>
#include <set>

namespace onetrip::test {
BOOST_AUTO_TEST_SUITE(app_service_redis_counting)

struct increments {
  std::vector<std::int64_t> answers;
  /// Answers that were not above one that had been given before they were asked for.
  std::size_t stale = 0;
  /// They may or may not have counted.
  std::size_t unknown = 0;
  std::vector<std::string> errors;
};

/// Three clients for each node, which never move to another and never send a command twice.
class counting_cluster {
public:
  static constexpr std::size_t size = 5;

  explicit counting_cluster(const std::string& flags) {
    nodes.start_all(flags);
    for (std::size_t client = 0; client < 3 * size; ++client)
      threads_.emplace_back([this, client](const std::stop_token& stop) { count(client, stop); });
  }

  counting_cluster(const counting_cluster&) = delete;
  counting_cluster& operator=(const counting_cluster&) = delete;

  /// Clients that wait for a paused node end only once it is gone, also when a test fails.
  ~counting_cluster() {
    for (std::size_t node = 0; node < size; ++node)
      nodes[node].process.reset();
  }

  /// Of each client.
  void wait_for_progress(std::size_t answers, const std::set<std::size_t>& excused_nodes = {}) {
    std::vector<std::size_t> goals(successes_.begin(), successes_.end());
    for (std::size_t client = 0; client < goals.size(); ++client)
      if (!excused_nodes.contains(client % size))
        wait_until([&] { return successes_[client] >= goals[client] + answers; });
  }

  /// With the answers sorted.
  increments finish() {
    for (auto& thread : threads_)
      thread.request_stop();
    threads_.clear();
    std::ranges::sort(seen_.answers);
    return seen_;
  }

  std::int64_t count_at(std::size_t node) {
    std::string reply;
    wait_until([&] {
      reply = raw_client{nodes[node].redis.number()}.ask("GET n");
      return reply.starts_with('$');
    });
    return std::stoll(reply.substr(reply.find('\n')));
  }

  served_cluster nodes{size};

private:
  void count(std::size_t client, const std::stop_token& stop) {
    while (!stop.stop_requested()) {
      std::optional<raw_client> connection;
      wait_until([&] {
        return connection.emplace(nodes[client % size].redis.number()).ask("PING") == "+PONG\r\n"
               || stop.stop_requested();
      });
      while (!stop.stop_requested() && increment(client, *connection)) {
      }
    }
  }

  /// False once the connection is of no more use.
  bool increment(std::size_t client, raw_client& connection) {
    const std::int64_t highest_before = highest_;
    const auto reply = connection.ask("INCR n");
    const std::lock_guard lock{mutex_};
    if (reply.empty() || reply.starts_with("-ERR outcome unknown")) {
      ++seen_.unknown;
      return false;
    }
    if (!reply.starts_with(':')) {
      seen_.errors.push_back(reply);
      return true;
    }
    const std::int64_t number = std::stoll(reply.substr(1));
    seen_.answers.push_back(number);
    seen_.stale += number <= highest_before ? 1U : 0U;
    highest_ = std::max(highest_.load(), number);
    ++successes_[client];
    return true;
  }

  std::mutex mutex_;
  increments seen_;
  std::atomic<std::int64_t> highest_ = 0;
  std::array<std::atomic<std::size_t>, 3 * size> successes_{};
  std::vector<std::jthread> threads_;
};

BOOST_AUTO_TEST_CASE(with_no_fault_the_answers_are_exactly_1_to_n) {
  counting_cluster cluster{"--redis-timeout 5m"};
  cluster.wait_for_progress(30);
  const auto seen = cluster.finish();
  BOOST_TEST(seen.errors.empty(), (seen.errors.empty() ? "" : seen.errors[0]));
  BOOST_TEST(seen.unknown == 0U);
  BOOST_TEST(seen.stale == 0U);
  std::vector<std::int64_t> expected(seen.answers.size());
  std::iota(expected.begin(), expected.end(), 1);
  BOOST_TEST((seen.answers == expected));
  double updates = 0;
  for (std::size_t node = 0; node < counting_cluster::size; ++node) {
    BOOST_TEST(cluster.count_at(node) == std::ssize(expected));
    updates += metric_at(cluster.nodes[node].http.number(), R"(operations_total{kind="update"})");
  }
  BOOST_TEST(updates == static_cast<double>(expected.size()));
}

BOOST_AUTO_TEST_CASE(under_kills_pauses_and_lost_disks_no_number_comes_twice_or_is_lost) {
  constexpr auto size = counting_cluster::size;
  const std::string flags = "--redis-timeout 2s";
  counting_cluster cluster{flags};
  auto& nodes = cluster.nodes;
  cluster.wait_for_progress(3);
  for (std::size_t killed = 0; killed < size; ++killed) {
    const auto paused = (killed + 2) % size;
    nodes[killed].process.reset();
    nodes[paused].process->signal(SIGSTOP);
    cluster.wait_for_progress(3, {killed, paused});
    nodes[paused].process->signal(SIGCONT);
    const auto store = nodes.folder.path_of("c-data/" + served_cluster::name_of(killed));
    if (killed % 2 == 0)
      BOOST_TEST_REQUIRE(std::filesystem::remove_all(store) > 0U);
    nodes.start(killed, flags);
    nodes.wait_for_health(killed, 200);
    cluster.wait_for_progress(3);
  }
  for (std::size_t node = 0; node < size; ++node)
    nodes[node].process.reset();
  nodes.start_all(flags);
  cluster.wait_for_progress(3);

  const auto seen = cluster.finish();
  BOOST_TEST((std::ranges::adjacent_find(seen.answers) == seen.answers.end()));
  BOOST_TEST(seen.stale == 0U);
  BOOST_TEST(seen.answers.front() >= 1);
  for (std::size_t node = 0; node < size; ++node) {
    const auto count = cluster.count_at(node);
    BOOST_TEST(count >= seen.answers.back());
    // An INCR that reported a failure has not counted.
    BOOST_TEST(static_cast<std::size_t>(count) <= seen.answers.size() + seen.unknown);
  }
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace onetrip::test

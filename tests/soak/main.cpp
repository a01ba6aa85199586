#include "tests/soak/faulty_nodes.hpp"
#include "tests/soak/soak.hpp"

#include <sys/resource.h>

#include <charconv>
#include <csignal>
#include <random>

namespace onetrip::soak {
namespace {

volatile std::sig_atomic_t ending_signal = 0;

void handle_signals() {
  static_cast<void>(std::signal(SIGPIPE, SIG_IGN)); // OpenSSL writes to nodes that have died
  for (const int each : {SIGINT, SIGTERM, SIGHUP})
    static_cast<void>(std::signal(each, [](int number) { ending_signal = number; }));
}

bool parse(std::string_view word, auto& number) {
  const auto [end, error] = std::from_chars(word.begin(), word.end(), number);
  return error == std::errc{} && end == word.end();
}

std::optional<settings> settings_from(const std::vector<std::string_view>& words) {
  std::uint32_t seconds = 1800;
  std::uint64_t seed = std::random_device{}();
  if (words.size() > 2 || (!words.empty() && !parse(words[0], seconds))
      || (words.size() == 2 && !parse(words[1], seed)))
    return std::nullopt;
  return settings{std::chrono::seconds{seconds}, seed, [] { return ending_signal != 0; }};
}

void print_cost(std::chrono::duration<double> elapsed) {
  rusage own{};
  rusage children{};
  ::getrusage(RUSAGE_SELF, &own);
  ::getrusage(RUSAGE_CHILDREN, &children);
  double busy = 0;
  for (const auto& time : {own.ru_utime, own.ru_stime, children.ru_utime, children.ru_stime})
    busy += static_cast<double>(time.tv_sec) + static_cast<double>(time.tv_usec) / 1e6;
  fmt::print("took {:.0f} s and {:.2f} cores; peak memory {} MiB here, {} MiB in any child\n",
             elapsed.count(), busy / elapsed.count(), own.ru_maxrss / 1024,
             children.ru_maxrss / 1024);
}

int run_and_report(const settings& plan) {
  fmt::print("soak: {} s, seed {}\n", plan.duration.count(), plan.seed);
  const auto start = std::chrono::steady_clock::now();
  test::served_cluster served{node_count, true};
  bool has_passed = false;
  try {
    has_passed = run(served, plan);
  } catch (const std::exception& error) {
    if (ending_signal == 0)
      fmt::print("FAILED  {}\n", error.what());
  }
  if (ending_signal != 0)
    return 128 + ending_signal;
  print_cost(std::chrono::steady_clock::now() - start);
  if (has_passed)
    return 0;
  const auto folder = std::filesystem::path{served.folder.path_of("")}.parent_path();
  const auto kept = folder.string() + "-failed";
  std::filesystem::rename(folder, kept);
  fmt::print("the log, the history and the stores are in {}\n"
             "the same faults again: ./dev soak {} {}\n",
             kept, plan.duration.count(), plan.seed);
  return 1;
}

} // namespace
} // namespace onetrip::soak

int main(int count, char** words) try {
  // For the nodes. Free pages that mimalloc keeps would pass for a leak, and could hide one.
  for (const auto* option : {"MIMALLOC_DECOMMIT_DELAY", "MIMALLOC_PURGE_DELAY"})
    ::setenv(option, "0", 1);
  const auto plan = onetrip::soak::settings_from({words + 1, words + count});
  if (!plan) {
    fmt::print(stderr, "usage: ./dev soak [SECONDS] [SEED], both whole numbers\n");
    return 2;
  }
  std::setvbuf(stdout, nullptr, _IOLBF, 0);
  onetrip::soak::handle_signals();
  return onetrip::soak::run_and_report(*plan);
} catch (const std::exception& error) {
  fmt::print(stderr, "soak: {}\n", error.what());
  return 1;
}

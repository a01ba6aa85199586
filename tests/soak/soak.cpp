#include "tests/soak/soak.hpp"

#include "tests/soak/nemesis.hpp"
#include "tests/soak/resources.hpp"

namespace onetrip::soak {
namespace {

/// Pages that are partly in use keep some of what the busiest moment took.
constexpr std::int64_t allowed_growth_kib = 3072;
/// Connections that are just opening or closing. Without clients the count must be exact.
constexpr std::int64_t allowed_growth_files = 8;

class soak_run {
public:
  soak_run(test::served_cluster& served, const settings& plan)
    : history_path_(served.folder.path_of("history.jsonl")), random_(plan.seed),
      nodes_(served, plan.is_interrupted) {}

  bool run_for(std::chrono::seconds duration) {
    const auto end = std::chrono::steady_clock::now() + duration;
    // A node opens some links only for the first write that it passes on, and then keeps them.
    nodes_.await_settled();
    clients_.start();
    clients_.stop();
    const auto idle_files = count_idle_files();

    clients_.start();
    while (faults_.rounds() < nemesis::rounds_in_a_cycle
           || std::chrono::steady_clock::now() < end) {
      faults_.run_round();
      take_sample();
    }
    clients_.stop();
    check_faults();
    check_resources();
    check_idle_files(idle_files);
    nodes_.await("all nodes to forget what is deleted", [this] { return nodes_.are_clean(); });

    // So that what is read back comes from the disks.
    faults_.restart({0, 1, 2, 3, 4});
    nodes_.await_settled();
    clients_.read_back();
    check_clients();
    check_history();
    return have_all_held_;
  }

private:
  void take_sample() {
    memory_kib_.push_back(memory_kib_of(nodes_.process_of(survivor)));
    open_files_.push_back(open_files_of(nodes_.process_of(survivor)));
    constexpr std::size_t rounds_between_lines = 50;
    if (faults_.rounds() % rounds_between_lines == 0)
      fmt::print("after {} rounds, node {} has {} KiB and {} open files\n", faults_.rounds(),
                 test::served_cluster::name_of(survivor), memory_kib_.back(), open_files_.back());
  }

  /// The least and the most that any node has open.
  std::pair<std::int64_t, std::int64_t> range_of_open_files() const {
    std::array<std::int64_t, node_count> counts{};
    for (std::size_t node = 0; node < node_count; ++node)
      counts.at(node) = open_files_of(nodes_.process_of(node));
    return {std::ranges::min(counts), std::ranges::max(counts)};
  }

  /// With all links up and no client, each node holds the same.
  std::int64_t count_idle_files() const {
    std::pair<std::int64_t, std::int64_t> last;
    nodes_.await("all nodes to have as many files open", [&] {
      const auto before = std::exchange(last, range_of_open_files());
      return nodes_.are_settled() && last == before && last.first == last.second;
    });
    return last.first;
  }

  void check_idle_files(std::int64_t at_first) {
    std::int64_t most = 0;
    nodes_.await(fmt::format("each node to have only {} files open, as at first", at_first), [&] {
      most = range_of_open_files().second;
      return most <= at_first && nodes_.are_settled();
    });
    report(most <= at_first, "idle files",
           fmt::format("without clients, {} on each node at first, and at most {} at last",
                       at_first, most));
  }

  void check_faults() {
    for (std::size_t index = 0; index < fault_kind_count; ++index) {
      const auto kind = static_cast<fault_kind>(index);
      const auto [inflicted, seen] = faults_.count_of(kind);
      report(seen > 0, name_of(kind),
             fmt::format("{} in {} rounds; {} held until the node's status showed it", inflicted,
                         faults_.rounds(), seen));
    }
  }

  void check_resources() {
    const auto check = [this](std::string_view what, const trend& held, std::int64_t allowed,
                              std::string_view unit) {
      report(held.is_flat(allowed), what,
             fmt::format("node {}: {}{} early, {} late (may grow by {}), {} at most",
                         test::served_cluster::name_of(survivor), held.early, unit, held.late,
                         allowed, held.peak));
    };
    check("memory", trend{memory_kib_}, allowed_growth_kib, " KiB");
    check("open files", trend{open_files_}, allowed_growth_files, "");
  }

  void check_clients() {
    tally all;
    for (const bool of_redis : {false, true}) {
      const auto counts = clients_.counts(of_redis);
      report(counts.succeeded > 0, of_redis ? "Redis" : "C++",
             fmt::format("{} operations succeeded, {} failed, {} writes of unknown outcome",
                         counts.succeeded, counts.failed, counts.unknown_writes));
      all += counts;
    }
    report(all.lost == 0 && all.read_back > 0, "ledgers",
           fmt::format("{} acknowledged writes read back, {} lost", all.read_back, all.lost));
    report(all.returned == 0 && all.deletions_read_back > 0, "deletions",
           fmt::format("{} read back, {} undone", all.deletions_read_back, all.returned));
  }

  void check_history() {
    events_.close();
    const auto verdict = test::run("onetrip check " + history_path_);
    const auto text = verdict.out + verdict.err;
    report(verdict.status == 0, "history", text.substr(0, text.find_last_not_of('\n') + 1));
  }

  void report(bool has_held, std::string_view what, const std::string& figures) {
    fmt::print("{:8}{:12}{}\n", has_held ? "ok" : "FAILED", what, figures);
    have_all_held_ &= has_held;
  }

  std::string history_path_;
  seeded_random random_;
  history_file events_{history_path_};
  faulty_nodes nodes_;
  load clients_{nodes_, events_, random_};
  nemesis faults_{nodes_, clients_, random_.below(~std::uint64_t{0})};
  /// The survivor's, after each round.
  std::vector<std::int64_t> memory_kib_;
  std::vector<std::int64_t> open_files_;
  bool have_all_held_ = true;
};

} // namespace

bool run(test::served_cluster& served, const settings& plan) {
  return soak_run{served, plan}.run_for(plan.duration);
}

} // namespace onetrip::soak

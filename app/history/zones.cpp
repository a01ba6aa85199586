#include "app/history/zones.hpp"

#include "app/history/wording.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>

namespace onetrip::history {
namespace {

/// The write of the initial value, before line 1.
constexpr operation initial_write{.f = function::write, .type = outcome::ok};

/// A write of unknown outcome can take effect however late.
line_number end_of(const operation& op) {
  return op.type == outcome::ok || op.type == outcome::fail
           ? op.ended
           : std::numeric_limits<line_number>::max();
}

/// A write and the reads of its value.
struct group {
  const operation* write;
  const operation* first_to_end = write;
  const operation* last_to_begin = write;

  line_number first_end() const { return end_of(*first_to_end); }
  line_number last_begin() const { return last_to_begin->invoked; }
};

class zone_checker {
public:
  explicit zone_checker(const history& events) : events_(events) {}

  key_verdict run(std::span<const operation* const> rest) {
    while (!rest.empty() && !result_.found) {
      const auto same = std::ranges::find_if(
        rest, [&](const operation* op) { return op->value != rest.front()->value; });
      add_value({rest.begin(), same});
      rest = {same, rest.end()};
    }
    if (!result_.found)
      find_cycle();
    return std::move(result_);
  }

private:
  void add_value(std::span<const operation* const> operations) {
    const auto first_group = groups_.size();
    const operation* failed_write = nullptr;
    if (operations.front()->value == events_.initial)
      groups_.push_back({&initial_write});
    for (const auto* op : operations) {
      if (op->f != function::read && op->type == outcome::fail)
        failed_write = op;
      else if (op->f != function::read)
        groups_.push_back({op});
      if (op->f == function::cas && op->type != outcome::fail)
        result_.is_conclusive = false;
    }
    const auto writes = groups_.size() - first_group;
    for (const auto* op : operations) {
      if (op->f != function::read || result_.found)
        continue;
      if (writes == 0)
        report_unwritten(*op, failed_write);
      else if (writes == 1)
        add_read(groups_.back(), *op);
      else
        result_.is_conclusive = false;
    }
  }

  void add_read(group& owner, const operation& read) {
    if (read.ended < owner.write->invoked)
      report(violation::future_read, {&read, owner.write},
             fmt::format("{} ended before {} began", mention(read), mention(*owner.write)));
    if (read.ended < owner.first_end())
      owner.first_to_end = &read;
    if (read.invoked > owner.last_begin())
      owner.last_to_begin = &read;
  }

  /// Looks for groups A and B with A's first end before B's last begin, and the reverse.
  void find_cycle() {
    std::ranges::sort(groups_, {}, &group::first_end);
    // For each prefix of the groups, the one that begins something last.
    std::vector<const group*> latest;
    latest.reserve(groups_.size());
    for (const auto& newer : groups_) {
      const auto earlier = std::span{groups_}.first(latest.size());
      const auto before = static_cast<std::size_t>(
        std::ranges::lower_bound(earlier, newer.last_begin(), {}, &group::first_end)
        - earlier.begin());
      if (before > 0 && latest[before - 1]->last_begin() > newer.first_end())
        return report_cycle(*latest[before - 1], newer);
      const bool is_latest = latest.empty() || newer.last_begin() > latest.back()->last_begin();
      latest.push_back(is_latest ? &newer : latest.back());
    }
  }

  void report_unwritten(const operation& read, const operation* failed_write) {
    const auto cause = failed_write != nullptr ? mention(*failed_write) + " failed"
                                               : std::string{"nobody wrote that value"};
    report(violation::unwritten_value, {&read, failed_write},
           fmt::format("{} is wrong: {}", mention(read), cause));
  }

  void report_cycle(const group& older, const group& newer) {
    // The newer write itself makes the plainest witness, where it began late enough.
    const auto* follower =
      older.first_end() < newer.write->invoked ? newer.write : newer.last_to_begin;
    const auto order =
      older.write == &initial_write
        ? std::string{"it is the initial one"}
        : fmt::format("{} ended before {} began", mention(*older.first_to_end), mention(*follower));
    report(newer.first_to_end == newer.write ? violation::stale_read : violation::new_old_inversion,
           {older.write, older.first_to_end, older.last_to_begin, newer.write, newer.first_to_end,
            older.write == &initial_write ? nullptr : follower},
           fmt::format("{} began after {} had ended, yet its value is older: {}",
                       mention(*older.last_to_begin), mention(*newer.first_to_end), order));
  }

  void report(violation kind, std::vector<const operation*> involved, std::string explanation) {
    std::erase_if(involved, [](auto* op) { return op == nullptr || op == &initial_write; });
    std::ranges::sort(involved, {}, &operation::invoked);
    involved.erase(std::unique(involved.begin(), involved.end()), involved.end());
    auto& found = result_.found.emplace(conflict{kind, {}, std::move(explanation)});
    for (const auto* op : involved)
      found.operations.push_back(*op);
  }

  std::string mention(const operation& op) const { return onetrip::history::mention(events_, op); }

  const history& events_;
  std::vector<group> groups_;
  key_verdict result_;
};

} // namespace

key_verdict check_zones(const history& events, std::span<const operation* const> by_value) {
  return zone_checker{events}.run(by_value);
}

} // namespace onetrip::history

#include "actors/client/reconfiguration.hpp"

#include "actors/membership/change_steps.hpp"
#include "actors/process/error.hpp"
#include "actors/storage/identity.hpp"

#include <thread>

namespace onetrip {
namespace {

class change_driver {
public:
  using clock = std::chrono::steady_clock;

  change_driver(const inquirer& asker, const reconfigure_options& options)
    : asker_(asker), options_(options) {
    for (const auto& each : asker.nodes.file)
      addresses_[each.name] = each.address;
  }

  /// Until a step says that it is done; or in a dry run, what to do first.
  caf::expected<change_step> drive(const std::function<change_step()>& next_step) {
    constexpr std::chrono::milliseconds pause{20};
    if (!options_.from.empty() && !net::parse_address(options_.from))
      return make_error(errc::invalid_argument,
                        "an address must be " + std::string{net::address_form});
    for (;; std::this_thread::sleep_for(pause)) {
      survey();
      if (!forbidden_.empty() && !has_begun_)
        return make_error(errc::not_allowed, forbidden_);
      auto step = next_step();
      if (step.kind == step_kind::refuse)
        return make_error(errc::invalid_argument, step.text);
      if (step.kind == step_kind::done
          || (options_.is_dry_run && step.kind != step_kind::lack_majority))
        return step;
      has_begun_ |= step.change != 0;
      if (waits_for_joiner(step))
        continue;
      if (!note_progress(step))
        return make_error(has_begun_ ? errc::outcome_unknown : errc::no_majority, why_stuck(step));
      if (step.kind == step_kind::swap)
        swap(step);
    }
  }

  const std::vector<notice>& notices() const { return notices_; }

  /// Of an update, at its slowest so far.
  std::chrono::microseconds update_time() const { return update_time_; }

private:
  /// Nodes that were started a moment ago get this long to come up.
  static constexpr std::chrono::seconds start_up_time{3};

  /// False once there has been none for too long.
  bool note_progress(const change_step& step) {
    const bool is_starting = step.kind == step_kind::lack_majority && !has_begun_;
    if (std::exchange(last_text_, step.text) != step.text) {
      last_news_ = clock::now();
      if (options_.progress && !is_starting)
        options_.progress(step.text);
    }
    return clock::now() - last_news_
           < (is_starting ? std::min<timeout_duration>(options_.timeout, start_up_time)
                          : options_.timeout);
  }

  /// Asks all whom it knows of, and then those whom they name.
  void survey() {
    constexpr std::chrono::seconds answer_time{1};
    notices_.clear();
    unreachable_.clear();
    std::set<std::string> asked;
    for (auto targets = take_targets(asked); !targets.empty(); targets = take_targets(asked)) {
      for (auto& [name, got] : asker_.ask<notice>(targets, notice_request{}, answer_time)) {
        if (got.reply && is_well_formed(*got.reply))
          note(std::move(*got.reply), name.empty());
        else if (got.greeting && got.greeting->known_format == first_format)
          unreachable_[name] = "it runs release " + got.greeting->release;
        else
          note_failure(name.empty() ? options_.from : name, got);
      }
    }
  }

  void note_failure(const std::string& node, const inquiry_result<notice>& got) {
    unreachable_[node] = got.cause;
    if (got.is_forbidden && forbidden_.empty())
      forbidden_ = "node " + node + ": " + got.cause;
  }

  std::vector<member> take_targets(std::set<std::string>& asked) const {
    if (!options_.from.empty() && !has_met_from_ && asked.insert("").second)
      return {{{}, "", options_.from}};
    std::vector<member> targets;
    for (const auto& [name, address] : addresses_)
      if (asked.insert(name).second)
        targets.push_back({{}, name, address});
    return targets;
  }

  void note(notice theirs, bool is_from) {
    // It is asked again, by its name. A new node of that name in the file would take its place.
    if (is_from) {
      has_met_from_ = true;
      addresses_.emplace(theirs.name, options_.from);
    }
    const auto* plan = open_plan_of(theirs);
    const auto& [current, successor] = theirs.members;
    for (const auto* members :
         {successor ? &*successor : nullptr, plan != nullptr ? &plan->to : nullptr, &current})
      for (std::size_t index = 0;
           members != nullptr && !is_empty(theirs) && index < members->members.size(); ++index)
        addresses_.emplace(members->members[index].name, members->members[index].address);
    if (!is_from)
      notices_.push_back(std::move(theirs));
  }

  bool waits_for_joiner(const change_step& step) const {
    if (has_begun_
        || clock::now() - start_ >= std::min<timeout_duration>(options_.timeout / 2, start_up_time))
      return false;
    const auto& plan = step.swap.next;
    return plan && std::ranges::any_of(plan->to.members, [&](const member& each) {
             return each.joined_by == plan->to.change && unreachable_.contains(each.name);
           });
  }

  void swap(const change_step& step) {
    constexpr std::chrono::seconds timeout{5};
    const auto start = clock::now();
    const auto got =
      asker_.ask<reply_batch>({{{}, step.via, addresses_.at(step.via)}},
                              request_batch{{{step.swap, timeout, 1, true}}}, timeout);
    const auto& reply = got.at(step.via).reply;
    const auto* failed = reply ? std::get_if<failure>(&reply->entries.at(0).body) : nullptr;
    has_begun_ |= failed == nullptr || failed->code == errc::outcome_unknown;
    if (reply && failed == nullptr)
      update_time_ =
        std::max(update_time_, std::chrono::ceil<std::chrono::microseconds>(clock::now() - start));
  }

  std::string why_stuck(const change_step& step) const {
    auto text = step.text;
    for (const auto& [name, cause] : unreachable_)
      text.append("; ").append(name).append(": ").append(cause);
    if (has_begun_)
      return text + ". The change may be under way, and the same command goes on with it";
    if (leading_notice(notices_) == nullptr && options_.from.empty())
      return text + ". If the file names no running member, give the address of one with --from";
    return text + ". Nothing was changed";
  }

  const inquirer& asker_;
  const reconfigure_options& options_;
  std::map<std::string, std::string> addresses_;
  std::vector<notice> notices_;
  std::map<std::string, std::string> unreachable_;
  /// The words of the first node whose access rules refused it.
  std::string forbidden_;
  std::string last_text_;
  clock::time_point start_ = clock::now();
  clock::time_point last_news_ = start_;
  bool has_met_from_ = false;
  bool has_begun_ = false;
  std::chrono::microseconds update_time_{};
};

member_change difference(const configuration& from, const std::vector<member>& to) {
  member_change change;
  for (const auto& each : to) {
    const auto* was = from.find(each.name);
    (was != nullptr ? change.staying : change.joining).push_back(each.name);
    if (was != nullptr && was->address != each.address && from.epoch > 0)
      change.moving.push_back(each.name);
  }
  for (const auto& each : from.members)
    if (std::ranges::count(to, each.name, &member::name) == 0)
      change.leaving.push_back(each.name);
  return change;
}

} // namespace

caf::expected<member_change> change_members(const inquirer& asker,
                                            const reconfigure_options& options) {
  change_driver driver{asker, options};
  change_order order{asker.nodes.file, options.remove, storage::draw_store_id()};
  std::optional<member_change> change;
  const auto last = driver.drive([&] {
    order.patience = 2 * driver.update_time();
    auto step = next_step_of(order, driver.notices());
    order.followed = step.change != 0 ? step.change : order.followed;
    if (const auto* leader = leading_notice(driver.notices()); leader != nullptr && !change)
      change = difference(leader->members.current, order.wanted);
    return step;
  });
  if (!last)
    return last.error();
  auto result = change.value_or(member_change{});
  for (const auto& each : order.wanted)
    if (std::ranges::count(driver.notices(), each.name, &notice::name) == 0)
      result.unreachable.push_back(each.name);
  return result;
}

caf::expected<bool> call_off_change(const inquirer& asker, const reconfigure_options& options) {
  change_driver driver{asker, options};
  bool was_under_way = false;
  const auto last = driver.drive([&] {
    auto step = next_step_to_call_off(driver.notices());
    was_under_way |= step.kind == step_kind::swap;
    return step;
  });
  if (!last)
    return last.error();
  return was_under_way;
}

} // namespace onetrip

#include "actors/replica/register_table.hpp"

#include "actors/membership/names.hpp"

#include <numeric>
#include <utility>

namespace onetrip {
namespace {

std::string_view stored_name(std::string_view name) {
  return name.substr(is_of_acceptor(name) ? acceptor_prefix.size() : 0);
}

std::optional<obsolete_record> record_on_disk(const register_table::entry& each) {
  const auto& [name, slot] = each;
  if (slot.change == 0)
    return std::nullopt;
  return obsolete_record{slot.change, stored_name(name).size() + slot.held.value.size()};
}

constexpr std::chrono::seconds time_for_all_to_link{1};

/// In the `holders` of an acceptor's record.
constexpr std::uint64_t awaits_next_commit = 0;

std::uint64_t bit_of(process_id node) {
  return std::uint64_t{1} << index_of(node);
}

} // namespace

version register_table::slot::stable() const {
  if (awake)
    return awake->protocol.known().stable();
  return held.holders == cumulative::at_rest::stable ? held.version : version{};
}

std::optional<obsolete_record> register_table::restore(record stored) {
  if (stored.kind == record_kind::accepted_state)
    stored.name.insert(0, acceptor_prefix);
  const auto [place, is_new] = registers_.try_emplace(std::move(stored.name));
  auto& target = *place;
  acceptor_records_ += is_new && is_of_acceptor(target.first) ? 1U : 0U;
  const auto replaced = record_on_disk(target);
  hold(target, {stored.version, std::move(stored.value), bit_of(members_.self)});
  note_change(target, stored.change);
  set_due(target, std::nullopt);
  target.second.mortal.reset();
  if (stored.lifetime) {
    target.second.mortal = std::make_unique<mortality>(mortality{lifetimes{members_}});
    target.second.mortal->lifetimes.restore(stored.version, *stored.lifetime, time_);
    target.second.mortal->needs_second_opinion = true;
    set_due(target, now() + time_for_all_to_link);
    plan_first_look(target);
  }
  return replaced;
}

register_table::entry& register_table::wake(entry& target) {
  using ownership = cumulative::ownership;
  if (auto& [held, change, awake, mortal] = target.second; !awake)
    awake = std::make_unique<awake_register>(awake_register{
      {members_, owner_of(target.first) == owner_ ? ownership::single_writer : ownership::shared,
       held, rounds_used_}});
  return target;
}

register_table::entry* register_table::find(const std::string& name) {
  const auto found = registers_.find(name);
  return found != registers_.end() ? &*found : nullptr;
}

const register_table::entry* register_table::find(const std::string& name) const {
  const auto found = registers_.find(name);
  return found != registers_.end() ? &*found : nullptr;
}

void register_table::note_lifetime(entry& target, version of, const lifetime& told,
                                   std::optional<process_id> peer) {
  auto& mortal = target.second.mortal;
  if (!mortal)
    mortal = std::make_unique<mortality>(mortality{lifetimes{members_}});
  mortal->lifetimes.note(of, told, peer, now());
}

register_table::entry& register_table::take_due() {
  auto& target = *by_due_.begin()->second;
  set_due(target, std::nullopt);
  return target;
}

void register_table::plan_look(entry& target) {
  using namespace std::chrono_literals;
  auto& [held, change, awake, mortal] = target.second;
  const auto end = mortal ? mortal->lifetimes.own_end(held.version) : std::nullopt;
  if (!end || *end > now())
    return plan_first_look(target);
  // The others are a moment behind, or our clock is wrong and they will look for themselves.
  mortal->last_wait = std::clamp<clock_time>(2 * mortal->last_wait, 4ms, 1h);
  set_due(target, std::min(now() + mortal->last_wait, mortal->due.value_or(clock_time::max())));
}

std::uint64_t register_table::keep(const std::string& name, version given, const value& v) {
  const auto [place, is_new] = registers_.try_emplace(name);
  auto& held = place->second.held;
  acceptor_records_ += is_new ? 1U : 0U;
  if (held.holders != awaits_next_commit)
    kept_.push_back({&*place, stored_name(name).size() + held.value.size()});
  held = {given, v, awaits_next_commit};
  return commits_begun_ + 1;
}

std::uint64_t register_table::commit_of_all() const {
  // A register joins the next commit only once the one that is under way has ended.
  const auto is_overtaken = [](const saved_version& each) {
    return each.target->second.awake->protocol.newest() > each.version;
  };
  return commits_begun_ + (has_unsaved() || std::ranges::any_of(saving_, is_overtaken) ? 1 : 0);
}

void register_table::note_step(entry& stepped) {
  auto& [held, change, awake, mortal] = stepped.second;
  const auto& protocol = awake->protocol;
  if (mortal)
    mortal->lifetimes.forget_before(std::min(held.version, protocol.known().stable()));
  const bool has_news =
    protocol.has_unsaved() || (mortal && mortal->lifetimes.has_unsaved_end(held.version));
  if (has_news)
    save_again(stepped);
}

void register_table::save_again(entry& target) {
  if (!std::exchange(target.second.awake->awaits_commit, true))
    unsaved_.push_back(&target);
}

void register_table::enter_sweep(sweep_number sweep, std::optional<change_number> ripe) {
  sweep_ = sweep;
  change_before_sweep_ = last_change_;
  if (ripe)
    garbage_.ripen(*ripe);
}

void register_table::forget(change_number last) {
  // Few enough that no commit is held up, and more than a commit can add.
  constexpr std::size_t least_at_once = 256;
  garbage_.offer(last, least_at_once + 2 * (unsaved_.size() + kept_.size()),
                 [this](entry& ripe) { return drop(ripe); });
  if (8 * graves_.size() > registers_.size())
    drop_stale_changes();
}

garbage_list<register_table::entry>::verdict register_table::drop(entry& ripe) {
  using enum garbage_list<entry>::verdict;
  auto& [name, each] = ripe;
  if (each.awake || (is_of_acceptor(name) && each.held.holders == awaits_next_commit))
    return in_use;
  if (is_of_acceptor(name)) {
    --acceptor_records_;
    last_forgotten_ballot_ = std::max(last_forgotten_ballot_, each.held.version.sequence);
  } else if (each.held.version.sequence < rules_.forgettable_below(sweep_)) {
    by_name_.erase(&ripe);
    last_forgotten_change_ = std::max(last_forgotten_change_, each.change);
  } else {
    return too_early;
  }
  ++forgotten_;
  dropped_.push_back(record_on_disk(ripe).value());
  set_due(ripe, std::nullopt);
  each = {};
  graves_.push_back(registers_.extract(name));
  return dropped;
}

void register_table::rest(entry& idle) {
  auto& [held, change, awake, mortal] = idle.second;
  if (awake->awaits_commit)
    return;
  // Its next protocol must not take a late STATE for this one's as an answer.
  rounds_used_ = std::max(rounds_used_, awake->protocol.rounds_used());
  held = awake->protocol.rest();
  awake.reset();
  if (mortal)
    mortal->lifetimes.forget_before(held.version);
  if (mortal && (mortal->lifetimes.is_empty() || change == 0)) {
    set_due(idle, std::nullopt);
    mortal.reset();
  }
  if (change == 0)
    registers_.erase(registers_.find(idle.first));
  else if (!held.value.bytes())
    garbage_.release(change);
}

const register_table::slot& register_table::operator[](const std::string& name) const {
  const auto found = registers_.find(name);
  return found != registers_.end() ? found->second : blank_;
}

void register_table::fill(commit& next) {
  ++commits_begun_;
  auto change = last_change_;
  next.obsolete = std::exchange(dropped_, {});
  for (const auto& each : next.obsolete)
    next.forgotten_through = std::max(next.forgotten_through, each.change);
  next.records.reserve(unsaved_.size() + kept_.size());
  for (auto* target : std::exchange(unsaved_, {})) {
    const auto& protocol = target->second.awake->protocol;
    saving_.push_back({target, protocol.newest(), protocol.newest_value()});
    next.records.push_back({++change, target->first, protocol.newest(), protocol.newest_value()});
    if (const auto& mortal = target->second.mortal)
      next.records.back().lifetime = mortal->lifetimes.for_store(protocol.newest(), time_);
    if (const auto replaced = record_on_disk(*target))
      next.obsolete.push_back(*replaced);
  }
  for (const auto& [target, replaced_bytes] : std::exchange(kept_, {})) {
    auto& [name, each] = *target;
    each.held.holders = cumulative::at_rest::stable;
    keeping_.push_back(target);
    next.records.push_back({++change, std::string{stored_name(name)}, each.held.version,
                            each.held.value, std::nullopt, record_kind::accepted_state});
    if (each.change != 0)
      next.obsolete.push_back({each.change, replaced_bytes});
  }
}

std::vector<register_table::saved_version> register_table::finish_commit() {
  for (const auto& [target, version, value] : saving_) {
    hold(*target, {version, value, 0});
    target->second.awake->awaits_commit = false;
    note_change(*target, last_change_ + 1);
    plan_first_look(*target);
  }
  for (auto* target : std::exchange(keeping_, {}))
    note_change(*target, last_change_ + 1);
  ++commits_finished_;
  return std::exchange(saving_, {});
}

void register_table::on_lost_store(process_id node) {
  for (auto& [name, each] : registers_) {
    if (each.awake)
      each.awake->protocol.on_lost_store(node);
    else if (each.held.holders != cumulative::at_rest::stable && !is_of_acceptor(name))
      each.held.holders &= ~bit_of(node);
  }
}

void register_table::change_members(const membership& members) {
  members_ = members;
  for (auto& target : registers_) {
    auto& [held, change, awake, mortal] = target.second;
    if (held.holders != cumulative::at_rest::stable && !is_of_acceptor(target.first))
      held.holders = bit_of(members.self);
    if (mortal) {
      mortal->lifetimes.change_members(members);
      plan_first_look(target);
    }
  }
}

store_page register_table::page_after(change_number change, change_number known,
                                      std::size_t bytes) const {
  constexpr std::size_t bytes_of_a_look = 16;
  store_page page{{}, last_change_};
  std::size_t filled = 0;
  for_each_changed_after(change, [&](const entry& changed) {
    const auto& [name, each] = changed;
    filled += bytes_of_a_look;
    if (each.change > known || is_of_acceptor(name)) {
      page.entries.push_back({name, each.held.version, each.held.value, each.held_lifetime(now())});
      filled += 4 * bytes_of_a_look + name.size() + each.held.value.size();
    }
    page.through = filled < bytes ? last_change_ : each.change;
    return filled < bytes;
  });
  return page;
}

list_answer register_table::list(const list_query& query) const {
  const auto& [prefix, after, limit] = query.range;
  list_answer answer{query.number, {}, false};
  auto next = after < prefix ? by_name_.lower_bound(std::string_view{prefix})
                             : by_name_.upper_bound(std::string_view{after});
  std::size_t values = 0;
  for (; next != by_name_.end() && (*next)->first.starts_with(prefix); ++next) {
    answer.has_more = values >= std::clamp<std::size_t>(limit, 1, max_page_names)
                      || answer.entries.size() - values >= max_page_names;
    if (answer.has_more)
      break;
    const auto& [name, each] = **next;
    const auto life = each.held_lifetime(now());
    answer.entries.push_back({name, each.held.version, each.held.value.bytes().has_value(),
                              life && life->end == 0, each.stable() == each.held.version});
    values += answer.entries.back().is_present ? 1U : 0U;
  }
  return answer;
}

void register_table::hold(entry& target, cumulative::at_rest saved) {
  if (!is_hidden(target.first)) {
    values_ += saved.value.bytes() ? 1U : 0U;
    values_ -= target.second.held.value.bytes() ? 1U : 0U;
  }
  target.second.held = std::move(saved);
}

void register_table::note_change(entry& changed, change_number change) {
  auto& [name, each] = changed;
  if (const auto former = std::exchange(each.change, change); former != 0)
    garbage_.remove(former);
  else if (!is_hidden(name))
    by_name_.insert(&changed);
  // The record with no name is the ceiling over all promises.
  if (is_of_acceptor(name) ? name != acceptor_prefix : !each.held.value.bytes())
    garbage_.add(change, &changed);
  last_change_ = std::max(last_change_, change);
  if (by_change_.size() > 2 * registers_.size())
    drop_stale_changes();
  by_change_.emplace_back(change, &changed);
}

void register_table::drop_stale_changes() {
  std::erase_if(by_change_,
                [](const change_entry& each) { return each.first != each.second->second.change; });
  graves_.clear();
}

void register_table::set_due(entry& target, std::optional<clock_time> due) {
  if (!target.second.mortal)
    return;
  if (const auto former = std::exchange(target.second.mortal->due, due))
    by_due_.erase({*former, &target});
  if (due)
    by_due_.emplace(*due, &target);
}

/// The nodes take turns, in an order that differs from name to name, so that they seldom collide.
clock_time register_table::turn_to_look(const std::string& name, clock_time end) const {
  using namespace std::chrono_literals;
  constexpr std::size_t last_turn = 4;
  const auto sum =
    std::accumulate(name.begin(), name.end(), index_of(members_.self),
                    [](std::size_t total, unsigned char each) { return total + each; });
  return end + 2ms + static_cast<int>(std::min(sum % members_.n, last_turn)) * 150ms;
}

/// A look that comes too early is only planned anew, which spares each heartbeat this work.
void register_table::plan_first_look(entry& target) {
  auto& [held, change, awake, mortal] = target.second;
  const auto end = mortal ? mortal->lifetimes.own_end(held.version) : std::nullopt;
  if (!end)
    return;
  mortal->last_wait = {};
  if (const auto due = turn_to_look(target.first, *end); !mortal->due || due < *mortal->due)
    set_due(target, due);
}

} // namespace onetrip

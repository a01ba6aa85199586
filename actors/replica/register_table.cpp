#include "actors/replica/register_table.hpp"

#include "actors/membership/names.hpp"

#include <utility>

namespace onetrip {
namespace {

std::optional<obsolete_record> record_on_disk(const register_table::entry& each) {
  const auto& [name, slot] = each;
  if (slot.change == 0)
    return std::nullopt;
  return obsolete_record{slot.change, name.size() + slot.held.value.size()};
}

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
  auto& target = *registers_.try_emplace(std::move(stored.name)).first;
  const auto replaced = record_on_disk(target);
  target.second.held = {stored.version, std::move(stored.value), bit_of(members_.self)};
  note_change(target, stored.change);
  return replaced;
}

register_table::entry& register_table::wake(entry& target) {
  using ownership = cumulative::ownership;
  if (auto& [held, change, awake] = target.second; !awake)
    awake = std::make_unique<awake_register>(awake_register{
      {members_, owner_of(target.first) ? ownership::single_writer : ownership::shared, held,
       rounds_used_}});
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

void register_table::note_step(entry& stepped) {
  auto& awake = *stepped.second.awake;
  if (awake.protocol.has_unsaved() && !std::exchange(awake.awaits_commit, true))
    unsaved_.push_back(&stepped);
}

void register_table::rest(entry& idle) {
  const auto& protocol = idle.second.awake->protocol;
  if (protocol.has_unsaved())
    return;
  // Its next protocol must not take a late STATE for this one's as an answer.
  rounds_used_ = std::max(rounds_used_, protocol.rounds_used());
  idle.second.held = protocol.rest();
  idle.second.awake.reset();
  if (idle.second.change == 0)
    registers_.erase(registers_.find(idle.first));
}

const register_table::slot& register_table::operator[](const std::string& name) const {
  const auto found = registers_.find(name);
  return found != registers_.end() ? found->second : blank_;
}

void register_table::fill(commit& next) {
  auto change = last_change_;
  for (auto* target : std::exchange(unsaved_, {})) {
    const auto& protocol = target->second.awake->protocol;
    saving_.push_back({target, protocol.newest(), protocol.newest_value()});
    next.records.push_back({++change, target->first, protocol.newest(), protocol.newest_value()});
    if (const auto replaced = record_on_disk(*target))
      next.obsolete.push_back(*replaced);
  }
}

std::vector<register_table::saved_version> register_table::finish_commit() {
  for (const auto& [target, version, value] : saving_) {
    target->second.held = {version, value, 0};
    target->second.awake->awaits_commit = false;
    note_change(*target, last_change_ + 1);
  }
  return std::exchange(saving_, {});
}

void register_table::on_lost_store(process_id node) {
  for (auto& [name, each] : registers_) {
    if (each.awake)
      each.awake->protocol.on_lost_store(node);
    else if (each.held.holders != cumulative::at_rest::stable)
      each.held.holders &= ~bit_of(node);
  }
}

list_answer register_table::list(const list_query& query) const {
  const auto& [prefix, after, limit] = query.range;
  list_answer answer{query.number, {}, false};
  auto next = after < prefix ? by_name_.lower_bound(std::string_view{prefix})
                             : by_name_.upper_bound(std::string_view{after});
  for (; next != by_name_.end() && (*next)->first.starts_with(prefix); ++next) {
    answer.has_more = answer.entries.size() >= std::clamp<std::size_t>(limit, 1, max_page_names);
    if (answer.has_more)
      break;
    const auto& [name, each] = **next;
    answer.entries.push_back({name, each.held.version, each.held.value.bytes().has_value()});
  }
  return answer;
}

void register_table::note_change(entry& changed, change_number change) {
  if (std::exchange(changed.second.change, change) == 0)
    by_name_.insert(&changed);
  last_change_ = change;
  if (by_change_.size() > 2 * by_name_.size())
    std::erase_if(by_change_, [](const change_entry& each) {
      return each.first != each.second->second.change;
    });
  by_change_.emplace_back(change, &changed);
}

} // namespace onetrip

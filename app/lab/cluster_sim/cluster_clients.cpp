#include "app/lab/cluster_sim/cluster_clients.hpp"

#include "onetrip/errc.hpp"

#include <algorithm>

namespace onetrip::sim {
namespace {

/// Node 0 owns the first two. The last is never written.
const std::array<std::string, 5> busy_names{"@0/a", "@0/b", "c", "d", "absent"};

const std::string listed_prefix = "l";

std::string listed_name(std::size_t index) {
  return listed_prefix + std::to_string(index);
}

std::size_t listed_index(const std::string& name) {
  return std::stoul(name.substr(listed_prefix.size()));
}

/// A tombstone is told from the initial "absent" by its version.
std::string logged_value(const std::string& name, const value& v, bool is_written) {
  if (const auto bytes = v.bytes())
    return std::string{*bytes};
  return is_written ? "\"no " + name + '"' : cluster_log::initial;
}

} // namespace

void cluster_clients::invoke(std::size_t node) {
  if (random_.one_in(update_rarity_))
    updates_.invoke(node);
  const auto choice = random_.below(8);
  if (choice == 0)
    invoke_on_listed(node);
  else if (choice == 1)
    invoke_in_order(node);
  else if (choice < 4 && random_.one_in(write_rarity_))
    invoke_write(random_.one_in(3) && network_.is_on(0) ? 0 : node);
  else
    invoke_read(node, busy_names.at(random_.below(busy_names.size())));
}

void cluster_clients::invoke_write(std::size_t node) {
  const bool may_write_owned = node == 0 || network_[node].members().current.has_left("0");
  const auto shared = !may_write_owned || random_.one_in(4) ? 2U : 0U;
  invoke_write(node, busy_names.at(shared + random_.below(2)), fresh_value());
}

bool cluster_clients::collect(std::size_t node) {
  const auto replies = network_[node].advance();
  for (const auto& [id, reply] : replies) {
    if (updates_.is_ours(id))
      updates_.note_reply(id, reply);
    else
      note_reply(open_.extract(static_cast<std::uint64_t>(id)).mapped(), reply,
                 network_[node].era());
  }
  counters_.completed += replies.size();
  return !replies.empty();
}

void cluster_clients::give_up_one() {
  if (const auto picked =
        random_.one_in(2 * update_rarity_) ? updates_.pick_open() : std::nullopt) {
    collect(picked->second);
    updates_.give_up(picked->first);
  }
  if (!open_.empty())
    give_up(
      std::next(open_.begin(), static_cast<std::ptrdiff_t>(random_.below(open_.size())))->first);
}

void cluster_clients::forget_requests_at(std::size_t node) {
  updates_.forget_requests_at(node);
  std::erase_if(open_, [&](const auto& each) { return each.second.node == node; });
}

void cluster_clients::note_versions(const std::vector<record>& written) {
  for (const auto& each : written) {
    if (each.kind != record_kind::held_version || each.name == plan_name)
      continue;
    log_.note_version(logged_value(each.name, each.value, true), each.version);
    updates_.note_stored(each);
  }
}

void cluster_clients::note_forgotten(const record& tombstone, bool may_revisit) {
  forgotten_.insert(tombstone.name);
  updates_.note_forgotten(tombstone, may_revisit);
}

std::string cluster_clients::wrong_answer() const {
  if (auto fault = fault_.empty() ? log_.fault(has_accepted_loss_) : fault_; !fault.empty())
    return fault;
  return has_accepted_loss_ ? "" : updates_.wrong_answer();
}

std::string cluster_clients::fault_at_rest() {
  if (auto fault = updates_.fault_at_rest(); !fault.empty())
    return fault;
  while (!open_.empty()) {
    const auto& [id, open] = *open_.begin();
    const auto* watch = std::get_if<watch_name>(&open.request);
    if (watch == nullptr
        || watch->seen != network_[open.node].registers()[watch->name].held.version)
      return "a request is stuck at node " + std::to_string(open.node);
    give_up(id);
  }
  for (std::size_t node = 0; node < network_.size(); ++node) {
    const auto& core = network_[node];
    if (network_.is_on(node)
        && (core.pending() > 0 || core.registers().slots() != core.registers().size()))
      return "operations left state behind at node " + std::to_string(node);
  }
  return {};
}

void cluster_clients::submit(std::size_t node, request_body request,
                             std::vector<cluster_log::entry_id> entries) {
  network_[node].submit(operation_id{++last_id_}, request);
  open_.emplace(last_id_, open_request{node, std::move(request), std::move(entries), lives_});
}

/// A watch's result must fit the log as a read's does.
void cluster_clients::invoke_read(std::size_t node, const std::string& name) {
  const auto [era, seen] = last_seen_[name];
  const auto entry = log_.invoke(name, std::nullopt);
  if (!name.starts_with(listed_prefix) && random_.one_in(2) && era == network_[node].era())
    submit(node, watch_name{name, seen, era}, {entry});
  else
    submit(node, read_name{name}, {entry});
}

void cluster_clients::invoke_write(std::size_t node, const std::string& name, const value& v) {
  submit(node, write_name{name, v}, {log_.invoke(name, logged_value(name, v, true))});
}

void cluster_clients::invoke_in_order(std::size_t node) {
  read_names request;
  std::vector<cluster_log::entry_id> entries;
  for (auto count = 2 + random_.below(3); count > 0; --count) {
    request.names.push_back(busy_names.at(random_.below(busy_names.size())));
    entries.push_back(log_.invoke(request.names.back(), std::nullopt,
                                  entries.empty() ? std::nullopt : std::optional{entries.back()}));
  }
  if (seeded_fault_ != cluster_fault::read_out_of_order)
    return submit(node, std::move(request), std::move(entries));
  for (std::size_t index = 0; index < entries.size(); ++index)
    submit(node, read_name{request.names[index]}, {entries[index]});
}

void cluster_clients::invoke_on_listed(std::size_t node) {
  const auto index = random_.below(listed_names);
  auto& state = lives_.at(index);
  if (random_.one_in(2))
    return submit(node,
                  list_names{{listed_prefix, random_.one_in(2) ? "" : listed_name(index),
                              static_cast<std::uint32_t>(1 + random_.below(listed_names))}},
                  {});
  if (state != life::unwritten && (state != life::written || !random_.one_in(3)))
    return invoke_read(node, listed_name(index));
  const bool is_first = std::exchange(state, life::in_doubt) == life::unwritten;
  invoke_write(node, listed_name(index), is_first ? fresh_value() : value{});
}

void cluster_clients::note_reply(const open_request& open, const reply_body& reply, era_id era) {
  if (const auto* failed = std::get_if<failure>(&reply)) {
    for (const auto entry : open.entries)
      if (failed->code != errc::outcome_unknown)
        log_.fail(entry);
    return;
  }
  if (std::holds_alternative<swap_plan>(open.request))
    return;
  if (const auto* page = std::get_if<names_found>(&reply))
    return check_list(open, *page);
  if (const auto* found = std::get_if<values_found>(&reply)) {
    ++counters_.reads_in_order;
    for (std::size_t index = 0; index < open.entries.size(); ++index)
      log_.succeed(open.entries[index], era, logged_value({}, found->values.at(index), false));
    return;
  }
  if (const auto* write = std::get_if<write_name>(&open.request)) {
    note_seen(write->name, era, std::get<write_done>(reply).version);
    if (write->name.starts_with(listed_prefix))
      lives_.at(listed_index(write->name)) = write->value.bytes() ? life::written : life::deleted;
    return log_.succeed(open.entries.at(0), era, {});
  }
  const auto& found = std::get<value_found>(reply);
  const auto* watch = std::get_if<watch_name>(&open.request);
  const auto& name = watch != nullptr ? watch->name : std::get<read_name>(open.request).name;
  if (watch != nullptr && era == watch->era && found.version <= watch->seen && !has_accepted_loss_)
    fault_ = "not atomic: a watch of " + name + " went back or stood still";
  note_seen(name, era, found.version);
  log_.succeed(
    open.entries.at(0), era,
    logged_value(name, found.value, found.version != version{} || forgotten_.contains(name)));
}

void cluster_clients::note_seen(const std::string& name, era_id era, version seen) {
  auto& last = last_seen_[name];
  last = {era, last.first == era ? std::max(last.second, seen) : seen};
}

void cluster_clients::check_list(const open_request& open, const names_found& page) {
  ++counters_.lists;
  const auto& range = std::get<list_names>(open.request).range;
  std::vector<std::string> expected;
  for (std::size_t index = 0; index < listed_names; ++index) {
    const auto name = listed_name(index);
    const auto state = lives_.at(index);
    const bool is_known =
      state == open.lives_at_start.at(index) && state != life::in_doubt && !has_accepted_loss_;
    const bool is_on_page = name > range.after && (page.next.empty() || name <= page.next);
    if (is_on_page
        && (is_known ? state == life::written : std::ranges::count(page.names, name) > 0))
      expected.push_back(name);
  }
  if (page.names != expected || page.names.size() > range.limit
      || (!page.next.empty() && page.next <= range.after))
    fault_ = "a list has the wrong names";
}

void cluster_clients::give_up(std::uint64_t id) {
  const auto node = open_.at(id).node;
  collect(node);
  const auto open = open_.extract(id);
  if (!open)
    return;
  ++counters_.given_up;
  if (network_[node].give_up(operation_id{id}) != errc::outcome_unknown)
    for (const auto entry : open.mapped().entries)
      log_.fail(entry);
}

} // namespace onetrip::sim

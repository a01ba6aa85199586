#include "app/lab/cluster_sim/update_clients.hpp"

namespace onetrip::sim {

void update_clients::invoke(std::size_t node) {
  if (!network_.is_on(node) || network_.host(node).known_format() == first_format
      || (random_.one_in(6) && watch_at(node)))
    return;
  const auto name = draw_name(node);
  if (random_.one_in(4))
    return submit(node, read_name{name}, {name});
  if (!random_.one_in(write_rarity_))
    return invoke_update(node, name);
  const auto writer =
    name.starts_with('@') && !network_[node].members().current.has_left("0") ? 0 : node;
  const auto term = has_lifetimes_ && random_.one_in(2) ? std::optional{draw_term()} : std::nullopt;
  const auto life = term ? std::optional{update::live_for{*term}} : std::nullopt;
  if (network_.is_on(writer) && network_.host(writer).known_format() != first_format)
    submit(writer, write_name{name, value{fresh_value()}, life},
           {name, true, {}, fresh_value(), term});
}

void update_clients::note_forgotten(const record& tombstone, bool may_revisit) {
  log_.note_forgotten(tombstone);
  if (!may_revisit || !tombstone.name.starts_with("up") || random_.one_in(3))
    return;
  ++counters_.revisits;
  passing_name_ = tombstone.name;
  passing_uses_ = 2 + random_.below(6);
  for (auto count = random_.below(4); count > 0; --count)
    invoke(random_.below(network_.size()));
}

std::string update_clients::draw_name(std::size_t node) {
  const std::array<std::string, 4> names{"u0", "u0", "u1", "@0/u"};
  if (random_.one_in(2))
    return names.at(random_.below(names.size()));
  if (passing_uses_-- == 0) {
    delete_held(node, passing_name_);
    passing_name_ = "up" + std::to_string(last_id_ - first_id);
    passing_uses_ = 2 + random_.below(6);
  }
  return passing_name_;
}

void update_clients::delete_held(std::size_t node, const std::string& name) {
  if (const auto held = network_[node].registers()[name].held.value.copy())
    submit(node, update_name{name, {update::if_value{held}, update::set_value{}}},
           {name, false, *held, update_log::absence_after(*held)});
}

void update_clients::note_reply(operation_id id, reply_body reply) {
  const auto open = open_.extract(id).mapped();
  if (const auto* failed = std::get_if<failure>(&reply))
    return failed->code != errc::outcome_unknown ? log_.fail(open.entry) : void();
  if (auto* page = std::get_if<changes_found>(&reply))
    return note_page(open, std::move(*page));
  auto& entry = log_[open.entry];
  if (const auto* read = std::get_if<value_found>(&reply))
    entry.found = log_.word_for(entry.name, read->version, read->value);
  if (const auto* done = std::get_if<update_done>(&reply)) {
    ++(done->is_applied ? counters_.applied : counters_.false_conditions);
    entry.is_blind = false;
    entry.found = log_.word_for(entry.name, done->found.version, done->found.value);
    if (!done->is_applied)
      entry.written.reset();
  }
  log_.succeed(open.entry, network_.now());
}

std::optional<std::pair<operation_id, std::size_t>> update_clients::pick_open() {
  if (open_.empty())
    return std::nullopt;
  const auto& [id, open] =
    *std::next(open_.begin(), static_cast<std::ptrdiff_t>(random_.below(open_.size())));
  return std::pair{id, open.node};
}

void update_clients::give_up(operation_id id) {
  const auto open = open_.extract(id);
  if (open && network_[open.mapped().node].give_up(id) != errc::outcome_unknown)
    log_.fail(open.mapped().entry);
}

void update_clients::forget_requests_at(std::size_t node) {
  std::erase_if(open_, [&](const auto& each) { return each.second.node == node; });
}

bool update_clients::watch_at(std::size_t node) {
  if (std::ranges::any_of(open_, [](const auto& each) { return each.second.is_watch; }))
    return false;
  submit(node, view_.next_request(), {});
  open_.rbegin()->second.is_watch = true;
  return true;
}

std::string update_clients::fault_at_rest() {
  if (open_.size() != 1 || !open_.begin()->second.is_watch)
    return "an update is stuck, or the watcher never waits";
  const auto& core = network_[open_.begin()->second.node];
  std::map<std::string, revision> present;
  for (const auto& each : core.registers().list({0, {"u", "", max_page_names}}).entries)
    if (each.is_present)
      present[each.name] = {each.version, core.era()};
  give_up(open_.begin()->first);
  for (std::size_t node = 0; node < network_.size(); ++node) {
    if (!network_.is_on(node))
      continue;
    if (!network_[node].updates().is_idle())
      return "updates left state behind at node " + std::to_string(node);
    for (const auto& [change, each] : network_.host(node).stored().records)
      if (each.lifetime && network_[node].registers()[each.name].change == change)
        return each.name + " never expires";
  }
  // A node that has gone on into a new era does not list its names anew.
  const auto version_in = [](const auto& each) {
    return std::pair{each.first, each.second.version};
  };
  return std::ranges::equal(present, view_.present(), {}, version_in, version_in)
           ? ""
           : "a watch on a prefix never reaches the latest";
}

void update_clients::submit(std::size_t node, request_body request, update_log::entry entry) {
  const operation_id id{++last_id_};
  open_.emplace(id, open_request{node, log_.invoke(std::move(entry), network_.now())});
  network_[node].submit(id, std::move(request));
}

/// Its condition is what some node holds, so that it is often met.
void update_clients::invoke_update(std::size_t node, const std::string& name) {
  auto& guide = network_[random_.below(network_.size())];
  const auto& held = guide.registers()[name].held;
  const auto expected = held.value.copy();
  update wanted{update::always{}, update::set_value{fresh_value()}, update::no_lifetime{}};
  update_log::entry entry{name, true, expected.value_or(""), fresh_value()};
  if (random_.one_in(2)) {
    entry.is_blind = !expected;
    wanted.condition = update::if_value{expected};
    if (random_.one_in(2))
      wanted.condition = update::if_unchanged{{held.version, guide.era()}};
  }
  if (!entry.is_blind && random_.one_in(4)) {
    entry.written = update_log::absence_after(entry.found);
    wanted.change = update::set_value{};
  }
  if (has_lifetimes_ && random_.one_in(3)) {
    entry.term = draw_term();
    wanted.lifetime = update::live_for{*entry.term};
  } else if (has_lifetimes_ && random_.one_in(2)) {
    entry.keeps_lifetime = true;
    wanted.lifetime = update::keep_lifetime{};
  }
  submit(node, update_name{name, std::move(wanted)}, std::move(entry));
}

std::chrono::milliseconds update_clients::draw_term() {
  return std::chrono::milliseconds{std::int64_t{5} << random_.below(9)};
}

/// What the watcher hears must fit the log as a read's result does.
void update_clients::note_page(const open_request& open, changes_found&& page) {
  for (const auto& [name, found] : view_.take(std::move(page), network_[open.node].era())) {
    ++counters_.watched_changes;
    // A list does not say which deletion it has met.
    if (found.version == version{})
      continue;
    const auto read = log_.invoke_with(open.entry, name);
    log_[read].found = log_.word_for(name, found.version, found.value);
    log_.succeed(read, network_.now());
  }
}

} // namespace onetrip::sim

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
  const auto choice = random_.below(8);
  if (choice == 0)
    invoke_on_listed(node);
  else if (choice == 1)
    invoke_in_order(node);
  else if (choice < 4 && random_.one_in(write_rarity_))
    invoke_write(random_.one_in(3) ? 0 : node);
  else
    invoke_single(node, random_.one_in(2) ? request_kind::read : request_kind::watch,
                  busy_names.at(random_.below(busy_names.size())));
}

void cluster_clients::invoke_write(std::size_t node) {
  const auto shared = node != 0 || random_.one_in(4) ? 2U : 0U;
  invoke_single(node, request_kind::write, busy_names.at(shared + random_.below(2)));
}

bool cluster_clients::collect(std::size_t node) {
  const auto replies = network_[node].advance();
  for (const auto& [id, reply] : replies)
    note_reply(open_.extract(reply.id).mapped(), reply);
  counters_.completed += replies.size();
  return !replies.empty();
}

void cluster_clients::give_up_one() {
  if (!open_.empty())
    give_up(
      std::next(open_.begin(), static_cast<std::ptrdiff_t>(random_.below(open_.size())))->first);
}

void cluster_clients::forget_requests_at(std::size_t node) {
  std::erase_if(open_, [&](const auto& each) { return each.second.node == node; });
}

void cluster_clients::note_versions(const simulated_node::disk& stored) {
  for (const auto& [change, each] : stored.records)
    log_.note_version(logged_value(each.name, each.value, true), each.version);
}

std::string cluster_clients::fault_at_rest() {
  while (!open_.empty()) {
    const auto& open = open_.begin()->second;
    const auto& latest = network_[open.node].registers()[open.request.name].held;
    if (open.request.kind != request_kind::watch || open.request.seen != latest.version)
      return "a request is stuck at node " + std::to_string(open.node);
    give_up(open.request.id);
  }
  for (std::size_t node = 0; node < network_.size(); ++node) {
    const auto& core = network_[node];
    if (core.pending() > 0 || core.registers().slots() != core.registers().size())
      return "operations left state behind at node " + std::to_string(node);
  }
  return {};
}

void cluster_clients::submit(std::size_t node, named_request request,
                             std::vector<cluster_log::entry_id> entries) {
  request.id = ++last_id_;
  network_[node].submit(operation_id{request.id}, request);
  open_.emplace(last_id_, open_request{node, std::move(request), std::move(entries), lives_});
}

/// A watch's result must fit the log as a read's does.
void cluster_clients::invoke_single(std::size_t node, request_kind kind, const std::string& name) {
  named_request request;
  request.kind = kind;
  request.name = name;
  std::optional<std::string> written;
  if (request.kind == request_kind::write) {
    written = std::to_string(last_id_ + 1);
    request.value = value{*written};
  }
  std::tie(request.era, request.seen) = last_seen_[request.name];
  if (request.kind == request_kind::watch && request.era != network_[node].stores().saved().era.id)
    request.kind = request_kind::read;
  const auto entry = log_.invoke(request.name, written);
  submit(node, std::move(request), {entry});
}

void cluster_clients::invoke_in_order(std::size_t node) {
  named_request request;
  request.kind = request_kind::read_in_order;
  std::vector<cluster_log::entry_id> entries;
  for (auto count = 2 + random_.below(3); count > 0; --count) {
    request.names.push_back(busy_names.at(random_.below(busy_names.size())));
    entries.push_back(log_.invoke(request.names.back(), std::nullopt,
                                  entries.empty() ? std::nullopt : std::optional{entries.back()}));
  }
  if (seeded_fault_ != cluster_fault::read_out_of_order)
    return submit(node, std::move(request), std::move(entries));
  request.kind = request_kind::read;
  for (std::size_t index = 0; index < entries.size(); ++index) {
    request.name = request.names[index];
    submit(node, request, {entries[index]});
  }
}

void cluster_clients::invoke_on_listed(std::size_t node) {
  const auto index = random_.below(listed_names);
  auto& state = lives_.at(index);
  named_request request;
  if (random_.one_in(2)) {
    request.kind = request_kind::list;
    request.range = {listed_prefix, random_.one_in(2) ? "" : listed_name(index),
                     static_cast<std::uint32_t>(1 + random_.below(listed_names))};
    return submit(node, std::move(request), {});
  }
  request.name = listed_name(index);
  std::optional<std::string> written;
  if (state == life::unwritten || (state == life::written && random_.one_in(3))) {
    request.kind = request_kind::write;
    request.value = state == life::unwritten ? value{std::to_string(last_id_ + 1)} : value{};
    written = logged_value(request.name, request.value, true);
    state = life::in_doubt;
  }
  const auto entry = log_.invoke(request.name, written);
  submit(node, std::move(request), {entry});
}

void cluster_clients::note_reply(const open_request& open, const named_reply& reply) {
  const auto& request = open.request;
  if (request.kind == request_kind::list)
    return check_list(open, reply);
  if (request.kind == request_kind::read_in_order) {
    ++counters_.reads_in_order;
    for (std::size_t index = 0; index < open.entries.size(); ++index)
      log_.succeed(open.entries[index], reply.era, logged_value({}, reply.values.at(index), false));
    return;
  }
  if (request.kind == request_kind::watch && reply.era == request.era
      && reply.version <= request.seen && !has_accepted_loss_)
    fault_ = "not atomic: a watch of " + request.name + " went back or stood still";
  auto& seen = last_seen_[request.name];
  seen = {reply.era,
          seen.first == reply.era ? std::max(seen.second, reply.version) : reply.version};
  if (request.kind == request_kind::write && request.name.starts_with(listed_prefix))
    lives_.at(listed_index(request.name)) = request.value.bytes() ? life::written : life::deleted;
  log_.succeed(open.entries.at(0), reply.era,
               logged_value(request.name, reply.value, reply.version != version{}));
}

void cluster_clients::check_list(const open_request& open, const named_reply& reply) {
  ++counters_.lists;
  const auto& range = open.request.range;
  std::vector<std::string> expected;
  for (std::size_t index = 0; index < listed_names; ++index) {
    const auto name = listed_name(index);
    const auto state = lives_.at(index);
    const bool is_known =
      state == open.lives_at_start.at(index) && state != life::in_doubt && !has_accepted_loss_;
    const bool is_on_page = name > range.after && (reply.next.empty() || name <= reply.next);
    if (is_on_page
        && (is_known ? state == life::written : std::ranges::count(reply.names, name) > 0))
      expected.push_back(name);
  }
  if (reply.names != expected || reply.names.size() > range.limit
      || (!reply.next.empty() && reply.next <= range.after))
    fault_ = "a list has the wrong names";
}

void cluster_clients::give_up(std::uint64_t id) {
  const auto node = open_.at(id).node;
  collect(node);
  const auto open = open_.extract(id);
  if (!open)
    return;
  ++counters_.given_up;
  if (static_cast<errc>(network_[node].give_up(operation_id{id}).error) != errc::outcome_unknown)
    for (const auto entry : open.mapped().entries)
      log_.fail(entry);
}

} // namespace onetrip::sim

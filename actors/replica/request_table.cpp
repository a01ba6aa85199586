#include "actors/replica/request_table.hpp"

namespace onetrip {
namespace {

struct submission {
  request_table& tables;
  operation_id id;
  era_id era;

  void operator()(read_name& request) const { tables.operations.submit(id, request); }
  void operator()(write_name& request) const { tables.operations.submit(id, std::move(request)); }
  void operator()(read_names& request) const { tables.compounds.submit(id, std::move(request)); }
  void operator()(list_names& request) const { tables.compounds.submit(id, std::move(request)); }
  void operator()(watch_prefix& request) const { tables.watches.submit(id, std::move(request)); }

  void operator()(watch_name& request) const {
    if (request.era == era)
      tables.operations.submit(id, request);
    else
      tables.operations.submit(id, read_name{std::move(request.name)});
  }

  void operator()(update_name& request) const {
    auto* condition = std::get_if<update::if_unchanged>(&request.update.condition);
    if (condition != nullptr && condition->seen.era != era)
      condition->seen.version = {std::numeric_limits<sequence_number>::max()};
    tables.updates.submit(id, std::move(request));
  }

  void operator()(swap_plan& request) const {
    tables.updates.submit(id, {std::string{plan_name},
                               {update::if_value{encoded(request.expected).copy()},
                                update::set_value{encoded(request.next).copy()}}});
  }
};

} // namespace

void request_table::submit(operation_id id, request_body&& request, era_id era) {
  std::visit(submission{*this, id, era}, request);
}

errc request_table::give_up(operation_id id) {
  if (compounds.contains(id))
    return compounds.give_up(id);
  if (updates.contains(id))
    return updates.give_up(id);
  return watches.contains(id) ? watches.give_up(id) : operations.give_up(id);
}

bool request_table::may_take_effect(operation_id id) const {
  if (updates.contains(id))
    return updates.may_take_effect(id);
  return !compounds.contains(id) && !watches.contains(id) && operations.may_take_effect(id);
}

std::vector<operation_id> request_table::open_requests() const {
  std::vector<operation_id> ids;
  operations.list_open(ids);
  compounds.list_open(ids);
  updates.list_open(ids);
  watches.list_open(ids);
  std::ranges::sort(ids);
  return ids;
}

std::vector<request_table::reply> request_table::advance(era_id era, bool starts_expiries) {
  std::vector<reply> ended;
  collect(ended);
  do {
    if (starts_expiries)
      expiries.start_waiting();
    compounds.start_waiting();
    updates.start_waiting(era);
    operations.start_waiting();
    collect(ended);
  } while (operations.has_ready() || compounds.has_ready() || updates.has_ready());
  acceptors.forget_old_promises();
  return ended;
}

std::vector<request_table::reply> request_table::take_ended() {
  std::vector<reply> ended;
  collect(ended);
  updates.drop_abandoned();
  return ended;
}

/// A table's replies go only to those after it, and no reply makes an earlier table end anything.
void request_table::collect(std::vector<reply>& ended) {
  const auto hand_back = [&](std::vector<reply>&& replies) {
    for (auto& [id, result] : replies) {
      switch (submitter_of(id)) {
        case submitter::client:
          ended.emplace_back(id, std::move(result));
          break;
        case submitter::compounds:
          compounds.on_reply(id, std::move(result));
          break;
        case submitter::updates:
          updates.on_reply(id, std::move(result));
          break;
        case submitter::expiries:
          expiries.on_reply(id, result);
          break;
        case submitter::watches:
          watches.on_reply(id, std::move(result));
          break;
      }
    }
  };
  auto first = operations.take_replies();
  const auto is_a_clients = [](const reply& each) {
    return submitter_of(each.first) == submitter::client;
  };
  if (ended.empty() && std::ranges::all_of(first, is_a_clients))
    ended = std::move(first);
  else
    hand_back(std::move(first));
  hand_back(compounds.take_replies());
  hand_back(updates.take_replies());
  hand_back(watches.take_replies());
}

} // namespace onetrip

#include "actors/replica/compound_table.hpp"

namespace onetrip {

void compound_table::submit(operation_id id, read_names request) {
  compounds_.emplace(id, compound{ordered_read{std::move(request)}});
  begin_round(id);
}

void compound_table::submit(operation_id id, list_names request) {
  compounds_.emplace(id, compound{merged_list{members_, request.range.limit}, ++last_query_});
  queries_.emplace(last_query_, open_query{id, std::move(request.range)});
}

void compound_table::start_waiting() {
  for (auto next = queries_.upper_bound(answered_through_); next != queries_.end();
       next = queries_.upper_bound(answered_through_)) {
    answered_through_ = next->first;
    on_answer(members_.self, registers_.list({next->first, next->second.range}));
  }
  answered_through_ = last_query_;
}

errc compound_table::give_up(operation_id id) {
  const auto given_up = std::move(compounds_.extract(id).mapped());
  queries_.erase(given_up.query);
  for (std::size_t index = 0; index < given_up.results.size(); ++index)
    if (const operation_id read{given_up.first_read + index}; owners_.erase(read) > 0)
      operations_.give_up(read);
  return errc::no_majority;
}

void compound_table::on_answer(process_id from, const list_answer& answer) {
  const auto query = queries_.find(answer.number);
  if (query == queries_.end())
    return;
  const auto id = query->second.id;
  if (std::get<merged_list>(compounds_.at(id).work).add(from, answer)) {
    queries_.erase(query);
    begin_round(id);
  }
}

void compound_table::on_reply(operation_id id, reply_body&& result) {
  const auto owner = owners_.extract(id).mapped();
  auto& state = compounds_.at(owner);
  state.results.at(static_cast<std::uint64_t>(id) - state.first_read) =
    std::get<value_found>(std::move(result));
  if (--state.missing == 0) {
    std::visit([&](auto& work) { work.end_round(state.results); }, state.work);
    begin_round(owner);
  }
}

void compound_table::begin_round(operation_id id) {
  auto& state = compounds_.at(id);
  auto* reads = std::get_if<ordered_read>(&state.work);
  auto names = reads != nullptr ? reads->begin_round(registers_)
                                : std::get<merged_list>(state.work).begin_round();
  if (names.empty()) {
    std::visit([&](auto& work) { replies_.emplace_back(id, std::move(work).result()); },
               state.work);
    compounds_.erase(id);
    return;
  }
  state.missing = names.size();
  state.results.assign(names.size(), {});
  for (std::size_t index = 0; index < names.size(); ++index) {
    const auto read = ids_.next();
    if (index == 0)
      state.first_read = static_cast<std::uint64_t>(read);
    owners_.emplace(read, id);
    operations_.submit(read, read_name{std::move(names[index])});
  }
}

} // namespace onetrip

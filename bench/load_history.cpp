#include "bench/load_history.hpp"

#include "app/lab/experiment/recorded_history.hpp"
#include "app/text/quoting.hpp"

#include <fmt/format.h>

namespace onetrip::bench {

void load_history::sums_taken::take(std::uint64_t sum) {
  if (sum >= lowest_free_)
    higher_.insert(sum);
  while (higher_.erase(lowest_free_) > 0)
    ++lowest_free_;
}

void load_history::begin(std::uint32_t client, const load_operation& op, time_point now) {
  constexpr std::size_t max_events = (std::size_t{256} << 20U) / sizeof(event);
  // More than the two that this operation adds, so that a backlog shrinks without a long pause.
  for (int count = 0; count < 3 && events_.size() >= max_events && events_.front().is_settled;
       ++count)
    write_oldest();
  if (client >= open_.size())
    open_.resize(client + 1);
  open_[client] = {op, &events_.emplace_back(event{now, op.key, op.expected, op.written, client})};
}

void load_history::end(std::uint32_t client, const load_answer& answer, time_point now) {
  const auto& [asked, invocation] = open_.at(client);
  translate(asked, answer, *invocation);
  if (lifetime_.count() > 0 && answer.is == load_answer::ending::done)
    judge_lifetime(asked, *invocation, now);
  invocation->is_settled =
    asked.kind != load_kind::add || answer.is != load_answer::ending::unknown;
  auto& completion = events_.emplace_back(*invocation);
  completion.time = now;
  completion.is_invocation = false;
  if (!invocation->is_settled)
    unknown_adds_.emplace(invocation, &completion);
}

void load_history::finish() {
  // Sums rise with time, so if any way to give the missing ones to the adds of unknown outcome
  // explains the history, then that of the lowest to the earliest does.
  for (auto& each : events_) {
    if (const auto add = unknown_adds_.find(&each); add != unknown_adds_.end()) {
      auto& sums = sums_[each.key];
      each.written = add->second->written = sums.lowest_free();
      each.found = add->second->found = each.written - 1;
      sums.take(each.written);
    }
  }
  while (!events_.empty())
    write_oldest();
}

void load_history::translate(const load_operation& asked, const load_answer& answer, event& into) {
  using enum load_answer::ending;
  using history::function;
  if (answer.is == refused || answer.is == unknown) {
    into.outcome = answer.is == refused ? history::outcome::fail : history::outcome::info;
    if (asked.kind == load_kind::write || asked.kind == load_kind::exchange)
      into.f = function::write;
    else if (asked.kind != load_kind::read)
      into.f = function::cas;
    return;
  }
  into.outcome = history::outcome::ok;
  into.found = id_of(answer.found);
  if (asked.kind == load_kind::write)
    into.f = function::write;
  else if (asked.kind != load_kind::read && answer.is == done)
    into.f = function::cas;

  if (asked.kind == load_kind::cas && (answer.is == done) != (into.found == asked.expected)) {
    into.found = wrong_answer(fmt::format("misjudged: {} where {} was expected",
                                          json_of(into.found), json_of(asked.expected)));
  } else if (asked.kind == load_kind::add && answer.sum < 1) {
    into.found = wrong_answer(fmt::format("damaged: a sum of {}", answer.sum));
  } else if (asked.kind == load_kind::add) {
    into.written = static_cast<value_id>(answer.sum);
    into.found = into.written - 1;
    sums_[asked.key].take(into.written);
  }
}

load_history::value_id load_history::id_of(const std::optional<std::string>& value) {
  if (!value)
    return 0;
  const auto number = data_.number_in(*value);
  return number && *number < wrong_bit ? *number : wrong_answer("damaged: " + *value);
}

load_history::value_id load_history::wrong_answer(std::string what) {
  wrong_answers_.push_back(std::move(what));
  return wrong_bit | (wrong_answers_.size() - 1);
}

/// An expiry of unknown outcome may come however late, so the checker alone would miss that.
void load_history::judge_lifetime(const load_operation& asked, event& invocation, time_point now) {
  if (asked.kind != load_kind::read) {
    if (asked.written >= latest_ends_.size())
      latest_ends_.resize(asked.written + 1, time_point::max());
    latest_ends_[asked.written] = now + lifetime_;
  } else if (invocation.found < latest_ends_.size()
             && invocation.time > latest_ends_[invocation.found]) {
    invocation.found = wrong_answer(fmt::format("overdue: {}", invocation.found));
  }
}

void load_history::write_oldest() {
  const auto& oldest = events_.front();
  for (; !expiries_.empty() && expiries_.front().time <= oldest.time; expiries_.pop_front()) {
    write(expiries_.front());
    expiries_.front().is_invocation = false;
    write(expiries_.front());
  }
  write(oldest);
  if (lifetime_.count() > 0 && oldest.is_invocation && oldest.f != history::function::read
      && oldest.outcome != history::outcome::fail)
    expiries_.push_back({oldest.time + lifetime_, oldest.key, oldest.written, 0, max_load_clients,
                         history::function::cas});
  events_.pop_front();
}

void load_history::write(const event& each) {
  std::string value;
  if (each.f == history::function::cas)
    value = fmt::format("[{}, {}]", json_of(each.found), json_of(each.written));
  else if (each.f == history::function::write)
    value = json_of(each.written);
  else
    value = json_of(each.is_invocation ? 0 : each.found);
  output_ << history_line(each.client, each.is_invocation ? "invoke" : name_of(each.outcome),
                          name_of(each.f), '"' + data_.name_of(each.key) + '"', value,
                          each.time - started_);
}

std::string load_history::json_of(value_id value) const {
  if (value >= wrong_bit)
    return text::json_string(wrong_answers_.at(value - wrong_bit));
  return value > 0 ? '"' + std::to_string(value) + '"' : "null";
}

} // namespace onetrip::bench

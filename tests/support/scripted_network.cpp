#include "tests/support/scripted_network.hpp"

#include "messages/message_log.hpp"

#include <algorithm>
#include <stdexcept>

namespace onetrip::test {
namespace {

/// Δ is a second in the record.
using delays = std::chrono::duration<double>;

} // namespace

scripted_network::scripted_network(const register_options& options)
  : is_crashed_(options.processes) {
  for (std::size_t index = 0; index < options.processes; ++index)
    processes_.push_back(make_protocol(options, process_at(index)));
}

operation_id scripted_network::write(std::size_t process, const std::string& bytes) {
  return invoke(process, operation_kind::write, value{bytes});
}

operation_id scripted_network::read(std::size_t process) {
  return invoke(process, operation_kind::read, {});
}

effect scripted_network::abandon(operation_id operation) {
  const auto process = operations_.at(static_cast<std::size_t>(operation)).process;
  const auto result = processes_.at(index_of(process)).abandon(operation);
  end(operation, result == effect::none ? operation_outcome::failed : operation_outcome::unknown);
  return result;
}

void scripted_network::deliver_at(std::size_t index) {
  const auto delivered = std::move(in_flight_.at(index));
  in_flight_.erase(in_flight_.begin() + static_cast<std::ptrdiff_t>(index));
  processes_.at(delivered.to).receive(delivered.message, outbox_);
  carry_out(delivered.to);
}

void scripted_network::deliver_all() {
  while (!in_flight_.empty())
    deliver_at(0);
}

void scripted_network::crash(std::size_t victim, std::initializer_list<std::size_t> unreached) {
  is_crashed_.at(victim) = true;
  std::erase_if(in_flight_, [&](const envelope& each) {
    const bool is_its_write = each.from == victim && kind_of(each.message) == message_kind::write;
    return each.to == victim || (is_its_write && std::ranges::count(unreached, each.to) > 0);
  });
}

void scripted_network::advance_to(double time) {
  constexpr double rounding = 1e-9;
  while (!in_flight_.empty() && in_flight_.front().sent_at + 1 < time - rounding) {
    now_ = in_flight_.front().sent_at + 1;
    deliver_at(0);
  }
  now_ = time;
}

std::string scripted_network::state_of(operation_id operation) const {
  const auto& found = operations_.at(static_cast<std::size_t>(operation));
  if (found.outcome != operation_outcome::completed)
    return "waiting";
  if (found.kind == operation_kind::write)
    return "done";
  return std::string{found.value.bytes().value_or("absent")};
}

double scripted_network::delays_of(operation_id operation) const {
  const auto& found = operations_.at(static_cast<std::size_t>(operation));
  if (found.outcome != operation_outcome::completed)
    throw std::logic_error{"the operation has not completed"};
  return delays{found.duration()}.count();
}

run_record scripted_network::record() const {
  run_record result;
  result.operations = operations_;
  auto position = events_;
  for (auto& operation : result.operations)
    if (operation.outcome == operation_outcome::stuck)
      operation.ended.position = position++;
  return result;
}

operation_id scripted_network::invoke(std::size_t process, operation_kind kind, const value& v) {
  const operation_id operation{operations_.size()};
  operations_.push_back(
    {process_at(process), kind, operation_outcome::stuck, v, next_moment(), {}});
  if (kind == operation_kind::write)
    processes_.at(process).write(operation, v, outbox_);
  else
    processes_.at(process).read(operation, outbox_);
  carry_out(process);
  return operation;
}

std::size_t scripted_network::find(std::size_t from, std::size_t to, std::size_t kind) const {
  const auto found = std::ranges::find_if(in_flight_, [&](const envelope& each) {
    return each.from == from && each.to == to && each.message.index() == kind;
  });
  if (found == in_flight_.end())
    throw std::logic_error{"no such message from " + std::to_string(from) + " to "
                           + std::to_string(to)};
  return static_cast<std::size_t>(found - in_flight_.begin());
}

void scripted_network::carry_out(std::size_t process) {
  for (const auto& [receiver, message] : outbox_.sends) {
    for (std::size_t to = 0; to < processes_.size(); ++to) {
      if (receiver ? index_of(*receiver) != to : to == process)
        continue;
      ++messages_sent_;
      if (!is_crashed_[to])
        in_flight_.push_back({process, to, message, now_});
    }
  }
  for (const auto& [operation, result] : outbox_.completions) {
    end(operation, operation_outcome::completed);
    if (auto& done = operations_[static_cast<std::size_t>(operation)];
        done.kind == operation_kind::read)
      done.value = result;
  }
  outbox_.clear();
}

void scripted_network::end(operation_id operation, operation_outcome outcome) {
  auto& ended = operations_.at(static_cast<std::size_t>(operation));
  if (ended.outcome != operation_outcome::stuck)
    throw std::logic_error{"an operation ended twice"};
  ended.outcome = outcome;
  ended.ended = next_moment();
}

moment scripted_network::next_moment() {
  return {events_++, std::chrono::round<std::chrono::nanoseconds>(delays{now_})};
}

} // namespace onetrip::test

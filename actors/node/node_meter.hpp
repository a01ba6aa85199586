#pragma once

#include "messages/requests.hpp"
#include "onetrip/node_metrics.hpp"

#include <algorithm>

namespace onetrip {

/// Counts what a node does, for its metrics.
class node_meter {
public:
  using seconds = std::chrono::duration<double>;

  void note_success(const reply_body& result, seconds taken) {
    if (std::holds_alternative<write_done>(result))
      add(writes_, taken.count());
    else if (std::holds_alternative<update_done>(result))
      add(updates_, taken.count());
    else if (const auto* all = std::get_if<readings_found>(&result))
      add(reads_, taken.count(), all->readings.size());
    else if (std::holds_alternative<names_found>(result))
      add(lists_, taken.count());
    else if (const auto* found = std::get_if<values_found>(&result))
      add(reads_, taken.count(), found->values.size());
    else
      add(reads_, taken.count());
  }

  void note_error(errc code) {
    if (code != errc::no_change)
      ++errors_[code];
  }

  void note_commit(std::size_t records) { add(commits_, static_cast<double>(records)); }

  void note_sync(seconds taken) { add(syncs_, taken.count()); }

  template <class Message>
  void note_sent(const Message& message) {
    if constexpr (std::is_same_v<Message, write_batch> || std::is_same_v<Message, read_batch>
                  || std::is_same_v<Message, state_batch>)
      add(batches_, static_cast<double>(message.entries.size()));
  }

  /// Only the fields that it counts.
  node_metrics counted() const {
    node_metrics result;
    result.operation_duration_seconds = {
      {"read", reads_}, {"write", writes_}, {"update", updates_}, {"list", lists_}};
    result.errors = errors_;
    result.sync_duration_seconds = syncs_;
    result.commit_batch_registers = commits_;
    result.message_batch_entries = batches_;
    return result;
  }

private:
  using histogram = node_metrics::histogram;

  static histogram with_bounds(std::initializer_list<double> bounds) {
    return {bounds, std::vector<std::uint64_t>(bounds.size() + 1)};
  }

  static histogram of_times() {
    return with_bounds(
      {0.0001, 0.00025, 0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 5});
  }

  static histogram of_sizes() { return with_bounds({1, 4, 16, 64, 256, 1024, 4096}); }

  static void add(histogram& to, double sample, std::size_t times = 1) {
    const auto bucket = std::ranges::lower_bound(to.bounds, sample) - to.bounds.begin();
    to.counts[static_cast<std::size_t>(bucket)] += times;
    to.sum += sample * static_cast<double>(times);
  }

  histogram reads_ = of_times();
  histogram writes_ = of_times();
  histogram updates_ = of_times();
  histogram lists_ = of_times();
  histogram syncs_ = of_times();
  histogram commits_ = of_sizes();
  histogram batches_ = of_sizes();
  std::map<errc, std::uint64_t> errors_;
};

} // namespace onetrip

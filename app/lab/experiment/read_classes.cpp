#include "app/lab/experiment/read_classes.hpp"

#include <algorithm>
#include <array>

namespace onetrip {

std::string_view name_of(read_class which) {
  constexpr std::array<std::string_view, 3> names{"write-latency-free", "beside a write",
                                                  "beside a write whose writer crashed"};
  return names.at(static_cast<std::size_t>(which));
}

read_classifier::read_classifier(const run_record& record, std::chrono::nanoseconds delay)
  : delay_(delay) {
  for (const auto& operation : record.operations)
    if (operation.kind == operation_kind::write
        && operation.outcome != operation_outcome::never_begun)
      writes_.push_back(&operation);
}

read_class read_classifier::operator()(const operation_record& read) const {
  // As in the proof of Lemma 5, a write that begins over Δ after the read cannot show in its
  // STATEs. It makes the read no longer free, but the write that can hold it up is an earlier one.
  const auto first_after = [&](auto has_begun) {
    return std::ranges::partition_point(writes_, has_begun);
  };
  const auto overlapping =
    first_after([&](auto* write) { return write->invoked.position < read.ended.position; });
  const auto later = std::min(overlapping, first_after([&](auto* write) {
                                return write->invoked.time <= read.invoked.time + delay_;
                              }));
  const auto otherwise =
    later == overlapping ? read_class::write_latency_free : read_class::beside_write;
  if (later == writes_.begin())
    return otherwise;
  const auto& write = **std::prev(later);
  if (write.outcome == operation_outcome::unknown)
    return read_class::beside_crashed_write;
  const bool is_concurrent = write.ended.position > read.invoked.position;
  return is_concurrent || write.invoked.time >= read.invoked.time - delay_
           ? read_class::beside_write
           : otherwise;
}

} // namespace onetrip

#pragma once

#include "onetrip/run_record.hpp"

namespace onetrip {

/// The cases of the paper's section 3.2.1, for a single writer.
enum class read_class : std::uint8_t {
  /// No write is concurrent, and the one before began more than Δ earlier and did not crash.
  write_latency_free,
  /// Not that, and the writer survives the interfering write.
  beside_write,
  /// The writer crashed in a write that began no more than Δ after the read. Such a write never
  /// ends, so no later read is free.
  beside_crashed_write,
};

std::string_view name_of(read_class which);

/// Classifies the reads of one record, which must outlive it.
class read_classifier {
public:
  read_classifier(const run_record& record, std::chrono::nanoseconds delay);

  read_class operator()(const operation_record& read) const;

private:
  std::vector<const operation_record*> writes_;
  std::chrono::nanoseconds delay_;
};

} // namespace onetrip

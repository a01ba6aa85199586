#pragma once

#include "messages/control.hpp"

namespace onetrip {

/// The latest `traffic` of each process, which tells without any timeout that a run is over.
///
/// Take the first message that a process handled after its report. Its sender had not reported
/// yet, so it is counted as sent and not as received, and nothing sent later can make up for it.
/// So if the counts agree, and nothing else has started an operation, all stays quiet for ever.
class census {
public:
  explicit census(std::size_t processes) : reports_(processes), is_down_(processes) {}

  void note(traffic report) {
    auto& latest = reports_.at(index_of(report.process));
    latest = std::move(report);
  }

  void note_down(process_id process) { is_down_.at(index_of(process)) = true; }

  bool is_down(process_id process) const { return is_down_.at(index_of(process)); }

  /// True if each live process has handled all that was sent to it. All must have reported.
  bool is_quiet() const {
    std::vector<std::uint64_t> sent_to(reports_.size());
    for (const auto& report : reports_)
      for (std::size_t to = 0; to < sent_to.size(); ++to)
        sent_to[to] += report.sent_to.at(to);
    for (std::size_t to = 0; to < sent_to.size(); ++to)
      if (!is_down_[to] && sent_to[to] != reports_[to].received)
        return false;
    return true;
  }

  const std::vector<traffic>& reports() const { return reports_; }

private:
  std::vector<traffic> reports_;
  std::vector<bool> is_down_;
};

} // namespace onetrip

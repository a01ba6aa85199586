// A space-time diagram, as its page draws it. Times are in the diagram's unit.

#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace onetrip::report {

struct diagram {
  /// In place of the index of a message.
  static constexpr std::int64_t no_message = -1;

  struct operation {
    std::size_t lane = 0;
    double from = 0;
    double until = 0;
    /// "read" or "write".
    std::string kind;
    std::string label;
    std::string detail;
    /// It reaches to the edge of any view: it may still take effect, or still waits.
    bool is_open = false;
    bool is_conflict = false;
    std::int64_t ended_by = no_message;
    /// The first STATE with the newest version that a read heard of, if it then waited for WRITEs.
    std::int64_t held_up_by = no_message;
  };

  struct message {
    std::size_t from = 0;
    std::size_t to = 0;
    double sent = 0;
    std::optional<double> received;
    std::string kind;
    std::string label;
    std::int64_t cause = no_message;
  };

  struct crash {
    std::size_t lane = 0;
    double time = 0;
  };

  /// A button that shows a stretch of time and selects some operations.
  struct view {
    std::string name;
    double from = 0;
    double until = 0;
    std::vector<std::size_t> operations;
  };

  std::string title;
  std::vector<std::string> notes;
  /// Follows each time, unless it is "line" or "event".
  std::string unit;
  std::vector<std::string> lanes;
  std::vector<operation> operations;
  std::vector<message> messages;
  std::vector<crash> crashes;
  /// The page opens on the first.
  std::vector<view> views;

  /// Widens the stretch on both sides, by a tenth of it and at least by `least_margin`.
  void add_view(view exact, double least_margin) {
    const auto margin = std::max((exact.until - exact.from) / 10, least_margin);
    exact.from -= margin;
    exact.until += margin;
    views.push_back(std::move(exact));
  }
};

std::string diagram_page(const std::string& heading, const std::string& summary,
                         const std::vector<diagram>& diagrams);

} // namespace onetrip::report

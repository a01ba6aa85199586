#include "bench/load_history.hpp"

#include "app/lab/experiment/recorded_history.hpp"
#include "app/text/quoting.hpp"

#include <array>

namespace onetrip::bench {

void load_history::add(event next, const std::optional<std::string>& read) {
  if (read) {
    const auto number = data_.number_in(*read);
    if (!number) {
      flush();
      return write(next, text::json_string("damaged: " + *read));
    }
    next.number = *number;
  }
  constexpr std::size_t max_events = (std::size_t{256} << 20U) / sizeof(event);
  if (events_.size() == max_events)
    write_oldest();
  events_.push_back(next);
}

void load_history::flush() {
  while (!events_.empty())
    write_oldest();
}

void load_history::write_oldest() {
  const auto& oldest = events_.front();
  write(oldest, oldest.number > 0 ? '"' + std::to_string(oldest.number) + '"' : "null");
  events_.pop_front();
}

void load_history::write(const event& each, std::string_view value_json) {
  constexpr std::array step_names{"invoke", "ok", "fail", "info"};
  output_ << history_line(each.client, step_names.at(static_cast<std::size_t>(each.type)),
                          each.is_read ? "read" : "write", '"' + data_.name_of(each.key) + '"',
                          value_json, each.time - started_);
}

} // namespace onetrip::bench

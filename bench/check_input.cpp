#include "bench/check_input.hpp"

#include "app/lab/experiment/recorded_history.hpp"

#include <fmt/format.h>

namespace onetrip::bench {

generated_history::int_type generated_history::underflow() {
  const auto start = std::chrono::steady_clock::now();
  text_.clear();
  while (text_.size() < 65'536 && completed_ < shape_.operations) {
    auto& next = clients_[random_.below(clients_.size())];
    if (next.is == client::phase::invoked) {
      apply(next);
    } else if (next.is == client::phase::applied) {
      print(next, next.outcome);
      next = {};
      ++completed_;
    } else if (invoked_ < shape_.operations) {
      invoke(next);
    }
  }
  setg(text_.data(), text_.data(), text_.data() + text_.size());
  time_spent_ += std::chrono::steady_clock::now() - start;
  return text_.empty() ? traits_type::eof() : traits_type::to_int_type(text_.front());
}

void generated_history::invoke(client& next) {
  ++invoked_;
  next.is = client::phase::invoked;
  next.f = random_.one_in(2) ? "read" : "write";
  if (shape_.values > 0 && random_.one_in(3)) {
    next.f = "cas";
    next.expected = 1 + random_.below(shape_.values);
  }
  if (next.f != "read")
    next.value = shape_.values > 0 ? 1 + random_.below(shape_.values) : invoked_;
  print(next, "invoke");
}

void generated_history::apply(client& next) {
  next.is = client::phase::applied;
  const bool is_unknown = shape_.values > 0 && random_.one_in(100);
  const bool has_effect =
    (next.f != "cas" || next.expected == register_) && (!is_unknown || random_.one_in(2));
  if (next.f == "read")
    next.value = register_;
  else if (has_effect)
    register_ = next.value;
  next.outcome = has_effect ? "ok" : "fail";
  if (is_unknown)
    next.outcome = "info";
}

void generated_history::print(const client& next, std::string_view type) {
  auto value = next.value == 0 ? "null" : std::to_string(next.value);
  if (next.f == "cas")
    value = fmt::format("[{}, {}]", next.expected, value);
  text_ += history_line(static_cast<std::size_t>(&next - clients_.data()), type, next.f, R"("x")",
                        value, std::chrono::microseconds{invoked_ + completed_});
}

} // namespace onetrip::bench

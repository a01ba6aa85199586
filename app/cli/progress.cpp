#include "app/cli/progress.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <iostream>

namespace onetrip::cli {
namespace {

using namespace std::chrono_literals;

constexpr std::string_view clear_line = "\r\x1b[K";

} // namespace

progress::progress(std::string task)
  : task_(std::move(task)), is_terminal_(::isatty(STDERR_FILENO) == 1),
    next_(std::chrono::steady_clock::now() + 500ms) {}

progress::~progress() {
  if (is_shown_)
    std::cerr << clear_line;
}

void progress::show_share(std::uint64_t done, std::uint64_t total) {
  if (total > 0 && is_due())
    show(fmt::format("{}%", 100 * done / total));
}

void progress::show_count(std::uint64_t done, std::string_view what) {
  if (is_due())
    show(fmt::format("{} {}", done, what));
}

bool progress::is_due() {
  if (!is_terminal_ || std::chrono::steady_clock::now() < next_)
    return false;
  next_ = std::chrono::steady_clock::now() + 100ms;
  return true;
}

void progress::show(const std::string& state) {
  is_shown_ = true;
  std::cerr << fmt::format("{}{}: {}", clear_line, task_, state);
}

} // namespace onetrip::cli

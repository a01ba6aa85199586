#pragma once

#include <chrono>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace onetrip::bench {

/// A program's path, and then its arguments.
using command_line = std::vector<std::string>;

/// A program with its output in files. It is killed with this object, or with this program.
class child_process {
public:
  /// `stem` is the path of those files without their extension, and names it in errors.
  child_process(const command_line& command, std::filesystem::path stem);
  child_process(const child_process&) = delete;
  child_process& operator=(const child_process&) = delete;
  ~child_process();

  void kill() const;

  /// As a shell has it; empty while it runs.
  std::optional<int> status() const;

  /// Polls, and throws if the program ends before the condition holds, or if that takes minutes
  /// longer than `expected`.
  void wait_until(const std::function<bool()>& is_met,
                  std::chrono::nanoseconds expected = {}) const;

  int wait(std::chrono::nanoseconds expected = {}) const;

  /// Waits, and throws unless the program succeeded.
  std::string result() const;

  std::string output() const;
  std::string errors() const;

  /// Of all its threads, so far.
  std::chrono::duration<double> processor_time() const;

  /// Throws `std::runtime_error` with the end of its standard error.
  [[noreturn]] void fail(std::string_view what) const;

private:
  std::filesystem::path stem_;
  /// It is collected only by the destructor, so the id cannot pass to another process.
  int id_;
};

/// Looks on the PATH for a name without a slash. Throws `cli::usage_error` that ends in `remedy`.
std::string find_program(const std::string& name, std::string_view remedy);

} // namespace onetrip::bench

#pragma once

#include <filesystem>
#include <functional>
#include <ostream>

namespace onetrip::cli {

/// A file that a flag names. It is tested before the work and replaced only once it is whole, so a
/// bad path wastes no run and an interrupted run destroys no earlier result and leaves no part of a
/// new one.
class output_file {
public:
  /// An empty path means that none was asked for. Throws `usage_error`.
  output_file(std::string flag, std::filesystem::path path);

  bool is_wanted() const { return !path_.empty(); }

  /// Throws `usage_error` if this file would replace another that the command reads or writes.
  void keep_apart_from(const std::filesystem::path& other) const;

  /// Does nothing unless it is wanted. Throws `usage_error`.
  void write(const std::function<void(std::ostream&)>& produce) const;

private:
  [[noreturn]] void fail(int error_number) const;

  std::string flag_;
  std::filesystem::path path_;
  /// A device, a pipe or a link must not be replaced.
  bool in_place_ = false;
};

} // namespace onetrip::cli

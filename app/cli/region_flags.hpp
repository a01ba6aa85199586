#pragma once

#include "app/cli/command.hpp"
#include "onetrip/experiment.hpp"

namespace onetrip::cli {

inline constexpr std::string_view built_in_regions = "gryff";

/// The flags that say where the processes are.
struct region_flags {
  /// As it was given.
  std::string source;
  /// In the order of the source; empty without one.
  std::vector<region> regions;
  std::string writer;
  std::chrono::nanoseconds jitter{};

  /// The flags write to this object, so it must outlive them. The arguments are the defaults.
  std::vector<flag> describe(std::string_view usual_regions, std::string_view usual_writer);

  /// Reads a file, or takes built-in regions by name. Throws `usage_error`.
  void load(const std::string& given);

  /// Of the region that a flag names. Throws `usage_error`.
  std::size_t place_of(std::string_view flag_name, const std::string& name) const;

  /// By process.
  std::vector<region> with_writer_first() const;

  /// For a shell.
  std::string spelled() const;
};

} // namespace onetrip::cli

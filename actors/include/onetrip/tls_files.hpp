#pragma once

#include <chrono>
#include <filesystem>
#include <string>

namespace onetrip {

/// PEM files. They are read anew within a second of a change.
struct tls_files {
  /// The authorities to trust. An intermediate one needs no root beside it.
  std::filesystem::path ca = {};
  /// Followed by any intermediates that `ca` lacks.
  std::filesystem::path certificate = {};
  std::filesystem::path key = {};

  bool operator==(const tls_files&) const = default;
};

/// When the first of the certificates that are used from a file runs out.
struct certificate_end {
  std::string file;
  std::chrono::sys_seconds time;

  bool has_passed() const {
    return std::chrono::floor<std::chrono::seconds>(std::chrono::system_clock::now()) >= time;
  }
};

} // namespace onetrip

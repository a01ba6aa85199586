#pragma once

#include "app/cli/command.hpp"

#include <filesystem>
#include <fstream>
#include <iostream>

namespace onetrip::cli {

/// A file that an argument names, or standard input for "-".
class input_file {
public:
  /// Throws `usage_error`.
  explicit input_file(const std::string& path) : name_(path == "-" ? "standard input" : path) {
    if (path == "-")
      return;
    if (std::error_code ignored; std::filesystem::is_directory(path, ignored))
      throw usage_error{path + ": it is a folder"};
    file_.open(path, std::ios::binary);
    if (!file_)
      throw usage_error{path + ": " + std::generic_category().message(errno)};
  }

  std::istream& stream() { return file_.is_open() ? file_ : std::cin; }

  /// For messages.
  const std::string& name() const { return name_; }

private:
  std::string name_;
  std::ifstream file_;
};

} // namespace onetrip::cli

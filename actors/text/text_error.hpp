#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>

namespace onetrip {

/// A fault in a text file. Lines are counted from 1, and line 0 means the file as a whole.
class text_error : public std::runtime_error {
public:
  text_error(std::uint64_t line, const std::string& cause) : runtime_error(cause), line_(line) {}

  std::uint64_t line() const { return line_; }

  /// Such as "a.toml, line 3: the cause".
  std::string in_file(const std::string& name) const {
    return name + (line_ > 0 ? ", line " + std::to_string(line_) : "") + ": " + what();
  }

private:
  std::uint64_t line_;
};

} // namespace onetrip

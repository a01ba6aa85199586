// This folder is the command line, with a file for each command.
//
// Commands as plain data. Only `program.cpp` includes CLI11, which is slow to compile.

#pragma once

#include <functional>
#include <stdexcept>
#include <string>
#include <vector>

namespace onetrip::cli {

enum class exit_code { done = 0, definite_no = 1, bad_input = 2, no_answer = 3, not_allowed = 4 };

/// For a command with several results: a definite no outweighs no answer.
constexpr exit_code worse_of(exit_code first, exit_code second) {
  return first == exit_code::done || second == exit_code::definite_no ? second : first;
}

/// Ends the program with `exit_code::bad_input`.
struct usage_error : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// Ends the program with a code of its own.
struct coded_error : std::runtime_error {
  coded_error(exit_code status, const std::string& cause)
    : std::runtime_error(cause), code(status) {}

  exit_code code;
};

struct flag {
  /// Without leading dashes, a positional argument.
  std::string name;
  /// Empty for a switch.
  std::string placeholder;
  /// Empty for a switch that only our own programs pass, which --help then leaves out.
  std::string help;
  /// If this throws `usage_error`, the flag's name is put before the message.
  std::function<void(const std::string&)> set;
  bool is_repeatable = false;
  /// For a positional argument, which is otherwise required.
  bool is_optional = false;
  /// A positional argument that is set to each word after the first `--`, of which it needs one.
  bool takes_the_rest = false;
};

struct command {
  std::string name;
  std::string summary;
  std::string example;
  std::vector<flag> flags;
  std::function<exit_code()> run;
};

struct program {
  std::string name;
  std::string summary;
  std::vector<command> commands;
};

/// Parses the arguments, runs one command and reports its errors. Returns the exit status.
int run_program(const program& description, int argc, const char* const* argv);

/// A line on standard error.
void warn(std::string_view message);

} // namespace onetrip::cli

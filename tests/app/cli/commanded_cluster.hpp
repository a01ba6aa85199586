#pragma once

#include "tests/support/served_cluster.hpp"

namespace onetrip::test {

/// Running nodes with no disks, and the commands that use them.
struct commanded_cluster : served_cluster {
  explicit commanded_cluster(std::size_t size = 3) : served_cluster(size) { start_all("--memory"); }

  /// `rest` is what follows a `--`.
  std::string line(const std::string& command, const std::string& rest = "") const {
    return "onetrip " + command
           + (command.find("--timeout") == std::string::npos ? " --timeout 5m" : "") + " --cluster "
           + folder.path_of("c.toml") + (rest.empty() ? "" : " -- " + rest);
  }

  program_result client(const std::string& command, const std::string& input = "") const {
    return run(line(command), input);
  }
};

} // namespace onetrip::test

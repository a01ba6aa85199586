#include "bench/etcd/rivals.hpp"

#include "app/text/table.hpp"

#include <fmt/format.h>

namespace onetrip::bench {

std::string version_of(rival which, const comparison_setup& setup,
                       const std::filesystem::path& folder) {
  const auto command =
    which == rival::zookeeper
      ? zookeeper_command(setup, "version.VersionInfoMain")
      : command_line{which == rival::etcd ? setup.programs.etcd : setup.programs.redis,
                     "--version"};
  const child_process program{command, folder / kind_of(which).name};
  const auto said = program.result();
  const auto start = said.find_first_of("0123456789");
  if (start == std::string::npos)
    program.fail("did not tell its version");
  return said.substr(start, said.find_first_not_of("0123456789.", start) - start);
}

std::string note_on(rival which, const std::string& version, const comparison_setup& setup) {
  if (which == rival::zookeeper)
    return "ZooKeeper has its default timing, and clients at all nodes that dial again at once.";
  if (which == rival::redis)
    return "Redis is one server, with appendonly and appendfsync always; redis-benchmark loads "
           "both sides.";
  return fmt::format("{}etcd's client has {} to each node that it uses.",
                     version.starts_with("3.4.")
                       ? "etcd 3.4 is the newest at hand, in Debian 12, and not etcd's newest. "
                       : "",
                     text::count_of(setup.etcd_connections, "connection"));
}

} // namespace onetrip::bench

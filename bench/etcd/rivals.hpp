// The systems that a load may be run against.

#pragma once

#include "bench/etcd/contender.hpp"

#include <array>

namespace onetrip::bench {

struct rival_kind {
  rival which;
  /// In the JSON.
  const char* field;
  const char* name;
  contender_factory* make_cluster;
};

inline constexpr std::array<rival_kind, 3> rival_kinds{
  {{rival::etcd, "etcd", "etcd", make_etcd_cluster},
   {rival::zookeeper, "zookeeper", "ZooKeeper", make_zookeeper_cluster},
   {rival::redis, "redis", "Redis", make_redis_server}}};

/// Of any but `rival::none`.
inline const rival_kind& kind_of(rival which) {
  return rival_kinds.at(static_cast<std::size_t>(which) - 1);
}

/// Where Debian has it. Its manifest names the rest of the class path.
inline constexpr auto zookeeper_jar = "/usr/share/java/zookeeper.jar";

/// Runs a class below org.apache.zookeeper.
command_line zookeeper_command(const comparison_setup& setup, const std::string& main_class);

/// Such as "3.4.23", as its program says. `folder` takes that program's output.
std::string version_of(rival which, const comparison_setup& setup,
                       const std::filesystem::path& folder);

/// A sentence on how it ran, without which its figures would mislead.
std::string note_on(rival which, const std::string& version, const comparison_setup& setup);

} // namespace onetrip::bench

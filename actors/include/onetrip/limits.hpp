#pragma once

#include <chrono>
#include <cstddef>

namespace onetrip {

/// The most processes of one register.
inline constexpr std::size_t max_processes = 1025;

/// The most nodes of a cluster.
inline constexpr std::size_t max_nodes = 63;

/// The longest name of a register in a cluster.
inline constexpr std::size_t max_name_bytes = 1024;

/// The most names in a page of a list, or in one `read_in_order`.
inline constexpr std::size_t max_page_names = 1000;

/// The longest value: 4 MiB.
inline constexpr std::size_t max_value_bytes = std::size_t{4} << 20U;

/// The longest lifetime of a value.
inline constexpr std::chrono::milliseconds max_lifetime = std::chrono::years{1000};

/// The most access rules of a cluster, and prefixes in each of a rule's two lists.
inline constexpr std::size_t max_access_rules = 1000;
inline constexpr std::size_t max_rule_prefixes = 256;

/// The most calls of prefix watchers that one node has open.
inline constexpr std::size_t max_prefix_watches = 1024;

/// The most operations that one process has accepted and not yet answered.
inline constexpr std::size_t max_pending_operations = 100'000;

/// The most bytes in the names and values of those operations, at a node or a cluster's client.
inline constexpr std::size_t max_pending_bytes = std::size_t{256} << 20U;

} // namespace onetrip

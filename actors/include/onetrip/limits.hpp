#pragma once

#include <cstddef>

namespace onetrip {

/// The most processes of one register.
inline constexpr std::size_t max_processes = 1025;

/// The longest value: 4 MiB.
inline constexpr std::size_t max_value_bytes = std::size_t{4} << 20U;

/// The most operations that one process has accepted and not yet answered.
inline constexpr std::size_t max_pending_operations = 100'000;

} // namespace onetrip

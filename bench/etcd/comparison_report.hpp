#pragma once

#include "bench/etcd/comparison.hpp"

namespace onetrip::bench {

std::string comparison_text(const comparison& result);

std::string comparison_json(const comparison& result);

std::string comparison_page(const comparison& result);

} // namespace onetrip::bench

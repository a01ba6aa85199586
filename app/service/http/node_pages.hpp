// This folder serves a node's health and metrics.

#pragma once

#include "app/service/http/exchange.hpp"
#include "onetrip/node_metrics.hpp"

namespace onetrip::http {

/// /metrics, /health and /live. Each request asks anew.
site node_pages(std::function<node_metrics()> measure,
                std::function<std::size_t()> redis_connections);

} // namespace onetrip::http

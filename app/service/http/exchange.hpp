#pragma once

#include "app/service/port/server.hpp"

namespace onetrip::http {

struct page {
  unsigned status;
  std::string body;
  std::string content_type = "text/plain; charset=utf-8";
};

/// The page at a path, which has no query.
using site = std::function<page(std::string_view path)>;

/// Answers one GET or HEAD, and closes.
std::shared_ptr<port::conversation> begin_exchange(site pages);

inline constexpr std::size_t max_connections = 256;

} // namespace onetrip::http

// From the text of three files to a context that peers will accept.

#pragma once

#include "actors/net/tls.hpp"

namespace onetrip::net {

struct pem_texts {
  std::string ca;
  std::string certificate;
  std::string key;

  bool operator==(const pem_texts&) const = default;
};

struct checked_context {
  std::shared_ptr<ssl_ctx_st> context;
  std::vector<certificate_end> ends;
};

/// Throws `setup_error`, which names the file that is at fault.
checked_context make_context(const tls_files& files, const pem_texts& texts,
                             const std::string& identity);

/// Such as "2036-01-31 12:00:00 UTC".
std::string spelling_of_date(std::chrono::sys_seconds time);

} // namespace onetrip::net

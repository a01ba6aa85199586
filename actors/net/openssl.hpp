#pragma once

#include "actors/net/tls.hpp"

#include <openssl/err.h>

namespace onetrip::net {

template <class T, void (*Free)(T*)>
struct openssl_deleter {
  void operator()(T* object) const { Free(object); }
};

template <class T, void (*Free)(T*)>
using owned = std::unique_ptr<T, openssl_deleter<T, Free>>;

/// Throws `setup_error` with OpenSSL's reason.
inline void require(bool succeeded, const std::string& task) {
  if (succeeded)
    return;
  const auto code = ERR_get_error();
  ERR_clear_error();
  const char* text = ERR_reason_error_string(code);
  const auto reason = ERR_SYSTEM_ERROR(code) ? std::generic_category().message(ERR_GET_REASON(code))
                                             : std::string{text != nullptr ? text : "failed"};
  throw setup_error{"cannot " + task + ": " + reason};
}

} // namespace onetrip::net

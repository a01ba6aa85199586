// What the public interface needs that CAF 0.17 and CAF 1.x spell differently.

#pragma once

#include "onetrip/errc.hpp"

#include <caf/config.hpp>

// CAF 1.1's own `CAF_VERSION` lacks the major version.
#ifdef CAF_VERSION_MAJOR
#define ONETRIP_CAF_MAJOR CAF_VERSION_MAJOR
#else
#define ONETRIP_CAF_MAJOR 0
#include <caf/make_message.hpp> // its result.hpp forgets to
#endif

#include <caf/error.hpp>
#include <caf/message.hpp>
#include <caf/result.hpp>
#include <caf/type_id.hpp>
#include <caf/typed_actor.hpp>

#include <optional>
#include <string>

#if ONETRIP_CAF_MAJOR == 0

#include <caf/meta/load_callback.hpp>

namespace onetrip {

/// A signature of a `caf::typed_actor`, on either version. `Reply` may be `void`.
template <class Request, class Reply = void>
using signature = typename caf::replies_to<Request>::template with<Reply>;

namespace detail {

/// This CAF knows no `std::optional`.
template <class Inspector, class... Rest>
auto inspect_bytes(Inspector& f, std::optional<std::string>& bytes, Rest&... rest) {
  bool is_present = bytes.has_value();
  std::string loaded;
  auto assign = [&] {
    if (is_present && !bytes)
      bytes = std::move(loaded);
    else if (!is_present)
      bytes.reset();
    return caf::error{};
  };
  return f(is_present, bytes ? *bytes : loaded, rest..., caf::meta::load_callback(assign));
}

} // namespace detail
} // namespace onetrip

#define ONETRIP_INSPECT(type, as_in_0_17, ...)                                                     \
  template <class Inspector>                                                                       \
  typename Inspector::result_type inspect(Inspector& f, [[maybe_unused]] type& x) {                \
    return as_in_0_17;                                                                             \
  }

#else

/// The first of the 200 type ids that onetrip takes. The library and its users must agree on it, so
/// set it with the CMake option of this name.
#ifndef ONETRIP_FIRST_TYPE_ID
#define ONETRIP_FIRST_TYPE_ID 7400
#endif

CAF_ERROR_CODE_ENUM(onetrip::errc)

namespace onetrip {

template <class Request, class Reply = void>
using signature = caf::result<Reply>(Request);

std::string to_string(errc code);

namespace detail {

template <class Inspector, class Enum>
bool inspect_as_number(Inspector& f, Enum& x) {
  using number = std::underlying_type_t<Enum>;
  return f.apply([&x] { return static_cast<number>(x); },
                 [&x](number loaded) { x = static_cast<Enum>(loaded); });
}

bool fill_type_table();

/// CAF's table of types must not grow beside a running actor system, so this happens before `main`.
inline const bool is_type_table_filled = fill_type_table();

} // namespace detail

template <class Inspector>
bool inspect(Inspector& f, errc& x) {
  if constexpr (!Inspector::is_loading)
    if (f.has_human_readable_format())
      return f.apply(to_string(x));
  return detail::inspect_as_number(f, x);
}

} // namespace onetrip

#define ONETRIP_INSPECT(type, as_in_0_17, ...)                                                     \
  template <class Inspector>                                                                       \
  bool inspect(Inspector& f, type& x) {                                                            \
    return f.object(x).fields(__VA_ARGS__);                                                        \
  }

#endif

// Requests as a CAF programmer makes them, with no `client`.

#pragma once

#include "tests/support/outcome.hpp"

#include <caf/scoped_actor.hpp>

namespace onetrip::test {

/// As `outcome` has it.
inline std::string request_read(const caf::scoped_actor& self, const register_actor& target) {
  std::string result;
  self->request(target, patient, read_request{patient})
    .receive([&](const read_reply& reply) { result = reply.value.value_or("absent"); },
             [&](const caf::error& error) { result = outcome(read_result{error}); });
  return result;
}

inline std::string request_write(const caf::scoped_actor& self, const register_actor& target,
                                 std::optional<std::string> bytes) {
  std::string result;
  self->request(target, patient, write_request{std::move(bytes), patient})
    .receive([&](write_reply) { result = "done"; },
             [&](const caf::error& error) { result = outcome(write_result{error}); });
  return result;
}

template <class Handle>
void wait_until_down(caf::actor_system& system, const Handle& watched) {
  const caf::scoped_actor self{system};
  self->monitor(watched);
  self->receive([](const caf::down_msg&) {});
}

} // namespace onetrip::test

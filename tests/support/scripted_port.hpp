#pragma once

#include "app/service/redis/session.hpp"
#include "tests/support/scripted_backend.hpp"

namespace onetrip::test {

/// The Redis port with no socket before it and no node behind it.
struct scripted_port {
  scripted_backend node;
  redis::service shared{node, {"demo", "a"}};
  std::shared_ptr<port::conversation> client = redis::begin_session(shared);

  void reconnect() { client = redis::begin_session(shared); }

  void require_password() {
    shared.settings.password.emplace("secret", "a test");
    reconnect();
  }

  void answer_all() {
    while (!node.open_calls.empty())
      node.answer_next();
  }

  /// All replies, once the node has answered every call.
  std::string say(std::string_view bytes) {
    client->receive(bytes);
    answer_all();
    return client->take_output();
  }
};

} // namespace onetrip::test

#pragma once

#include "actors/client/call.hpp"
#include "app/service/redis/backend.hpp"
#include "app/service/redis/key_plan.hpp"

#include <memory>

namespace onetrip::redis {

/// Carries out one command on one key, in as many calls to the node as that takes. Once it is
/// destroyed it starts no more of them.
class key_run : public std::enable_shared_from_this<key_run> {
public:
  /// The reply's bytes, or why the node could not help.
  using result = caf::expected<std::string>;

  /// `then` runs once, later, and may destroy this.
  key_run(backend& node, std::string key, bool is_resp3, std::function<void(result)> then)
    : node_(node), key_(std::move(key)), reply_{{}, is_resp3}, then_(std::move(then)) {}

  void start(single_update step);

  /// Fails with `errc::busy` if others are faster for all of the node's timeout.
  void start(key_rule rule);

private:
  void write_instead(std::string value);
  void attempt(const reading& found);
  void finish() { then_(std::move(reply_.bytes)); }

  template <class Handler>
  auto while_wanted(Handler handle);

  backend& node_;
  std::string key_;
  reply_writer reply_;
  std::function<void(result)> then_;
  time_budget time_{node_.timeout()};
  key_rule rule_;
};

} // namespace onetrip::redis

#pragma once

#include "app/service/redis/batch/batch.hpp"
#include "app/service/redis/commands.hpp"
#include "messages/requests.hpp"

namespace onetrip::redis {

/// A batch's own copy of its key, on which the commands run by the same plans and rules as on a
/// register. No time passes for it.
class working_key {
public:
  explicit working_key(const batch& work);

  /// Any command that `fits_a_batch`, but for a script. One that names another key stops all.
  void carry_out(const command& kind, request words, reply_writer& out);

  /// The whole batch ends with this error, and changes nothing. The first error stands.
  void stop(std::string_view error);

  /// Stops if the reply has grown too large.
  void limit_reply(const reply_writer& out);

  bool has_stopped() const { return stopped_.has_value(); }

  batch_result result_with(std::string reply) const;

private:
  void follow(key_plan plan, reply_writer& out);
  reply_body apply(const update& wanted);

  const batch& work_;
  /// Its version counts the changes.
  value_found held_;
  std::optional<batch_result> stopped_;
};

} // namespace onetrip::redis

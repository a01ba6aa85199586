// The tasks on one key.

#pragma once

#include "actors/client/call.hpp"
#include "app/service/redis/key_plan.hpp"
#include "app/service/redis/task.hpp"

namespace onetrip::redis {

std::shared_ptr<task> task_for(service& shared, std::string key, single_update step);

std::shared_ptr<task> task_for(service& shared, std::string key, key_rule rule);

/// Looks at a key, decides, and changes it if it is still as it was; or else decides again. It
/// fails with `errc::busy` if others are faster for all of the node's timeout.
class key_run : public task {
protected:
  using task::task;

  void look(std::string key);

  /// Writes the reply anew, and ends in `conclude`.
  virtual void decide(const reading& found) = 0;

  /// No update changes nothing. Its condition is ignored.
  void conclude(std::optional<update> wanted);

private:
  void take(const reading& found);
  void attempt();
  void give_up();

  std::string key_;
  revision seen_;
  update wanted_;
  time_budget time_{shared.node.timeout()};
  std::optional<key_turns::place> place_;
};

} // namespace onetrip::redis

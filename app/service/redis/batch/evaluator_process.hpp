#pragma once

#include "app/service/redis/batch/batch.hpp"

namespace onetrip::redis {

/// The program's only argument when it is to `serve_as_evaluator`.
inline constexpr std::string_view evaluator_flag = "--evaluator";

/// Evaluates the batches of the node that has started it, until that is gone.
int serve_as_evaluator();

/// The node's side of it. The process is started when it is needed, and again after its death.
class evaluator_process {
public:
  evaluator_process() = default;
  evaluator_process(const evaluator_process&) = delete;
  evaluator_process& operator=(const evaluator_process&) = delete;
  ~evaluator_process() { end(); }

  /// Blocks. A failure is an error reply that changes nothing.
  batch_result evaluate(const batch& work);

private:
  /// An `errno`, or 0.
  int start();

  /// The signal that has ended it.
  int end();

  int id_ = 0;
  int socket_ = -1;
};

} // namespace onetrip::redis

#pragma once

#include "actors/links/client_batches.hpp"
#include "actors/links/request_book.hpp"
#include "actors/node/node_parts.hpp"
#include "actors/process/alarm.hpp"

namespace onetrip {

/// A client behind a link, or else an actor of this program.
struct return_address {
  caf::actor link;
  caf::response_promise promise = {};
  std::uint64_t request_id = 0;
};

/// The requests that a node has admitted. Each is answered: with the core's result, at its timeout,
/// or when the node stops.
class pending_requests {
public:
  /// `hold_up` says whom the cluster's upgrade waits for.
  pending_requests(node_parts& node, std::function<std::string()> hold_up)
    : node_(node), hold_up_(std::move(hold_up)) {}

  std::string lack_of_room(request_weight weight) const { return book_.lack_of_room(weight); }

  /// Hands the request to the core. The actor gets a `tick_atom` in time for its deadline.
  void submit(client_request&& request, request_weight weight, return_address address,
              alarm::time_point now);

  void refuse(return_address& address, failure why);

  /// Lets the core go on, and answers what has ended there.
  void answer_ended();

  /// For a `tick_atom`. `cause_since` explains the timeout of a request that came at that time.
  void time_out(const std::function<std::string(alarm::time_point)>& cause_since);

  bool has_overdue(alarm::time_point now) const { return book_.next_time() <= now; }

  /// Ends what has had no effect yet of the clients that can go elsewhere.
  void hand_back(const std::string& cause);

  /// The same for the watches of other programs, which are then asked for and admitted anew.
  void hand_back_watches(const std::string& cause);

  /// The same for a client whose link has ended. A write that took effect now would look like a
  /// loss of those that came after it.
  void forget_client(const caf::actor_addr& link);

  /// Once the node has an `end`.
  void give_up_all();

  /// Answers for links wait until this, so that they share a batch.
  void send_replies() { replies_.send_all(); }

private:
  struct caller {
    return_address address;
    /// Its time is that of the next write.
    bool is_watch = false;
    bool is_impatient = false;
    alarm::time_point since;
  };

  template <class Predicate>
  void withdraw(Predicate matches, const std::string& cause);
  void answer_all(std::vector<operation_table::reply>&& ended);
  void answer(std::uint64_t id, reply_body&& result, alarm::time_point now);
  void reply_to(return_address& address, reply_body&& result);
  void set_alarm();

  node_parts& node_;
  std::function<std::string()> hold_up_;
  request_book<caller> book_;
  client_batches<reply_batch> replies_;
  onetrip::alarm alarm_;
};

} // namespace onetrip

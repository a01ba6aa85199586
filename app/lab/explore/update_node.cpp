#include "app/lab/explore/update_node.hpp"

namespace onetrip::explore {

vote update_node::vote_on(const proposal& message) {
  const auto* prepare = std::get_if<prepare_message>(&message);
  return prepare != nullptr ? acceptor.on_prepare(*prepare)
                            : acceptor.on_accept(std::get<accept_message>(message));
}

void update_node::forget(operation_id operation) {
  proposer.abandon(operation);
  waiting.erase(operation);
  if (--updates_left == 0) {
    proposer = onetrip::proposer{members};
    rounds_left = 0;
  }
}

void update_driver::add(update_node& node, operation_id operation, const update& wanted,
                        const value_found& read) const {
  node.waiting.emplace(operation, wanted);
  node.proposer.add(operation, wanted, read);
}

void update_driver::propose(update_node& node, update_outbox& out) const {
  out.proposal = node.proposer.propose();
}

void update_driver::on_chosen(update_node&, proposer::decision decided, update_outbox& out) const {
  out.write = std::move(decided);
}

void update_driver::on_vote(update_node& node, process_id from, const vote& message,
                            update_outbox& out) const {
  if (const auto* promise = std::get_if<promise_message>(&message)) {
    node.proposer.on_promise(from, *promise);
  } else if (const auto* refusal = std::get_if<refusal_message>(&message)) {
    node.proposer.on_refusal(*refusal);
  } else if (auto decided = node.proposer.on_accepted(from, std::get<accepted_message>(message))) {
    for (const auto& [operation, reply] : decided->replies)
      node.forget(operation);
    on_chosen(node, std::move(*decided), out);
  }
}

} // namespace onetrip::explore

#pragma once

#include "app/lab/explore/update_exploration.hpp"
#include "app/lab/explore/update_node.hpp"

#include <deque>
#include <unordered_map>

namespace onetrip::explore {

/// Numbers the states of single nodes, the register's contents and all that can be in flight, and
/// remembers each step of a node.
class update_steps {
public:
  using id = std::uint32_t;

  /// The read of an update, on its way to the proposer.
  struct finished_read {
    operation_id operation{};
    update wanted;
    value_found found;
  };

  struct message {
    /// For a read or a write, the node whose it is.
    process_id from{};
    std::variant<proposal, vote, finished_read, proposer::decision> body;
  };

  struct step {
    id next = 0;
    std::vector<id> sent;
    update_replies replies;
  };

  explicit update_steps(const update_exploration& plan);

  id intern(update_node node);
  id intern(message sent);
  id intern(value_found content);

  const update_node& node(id which) const { return nodes_.items[which]; }
  const message& message_at(id which) const { return messages_.items[which]; }
  const value_found& content(id which) const { return contents_.items[which]; }

  /// Of anything but a write.
  const step& deliver(id local, id sent);
  const step& prepare(id local, std::uint32_t ballot_number);
  const step& propose(id local);
  const step& give_up(id local, operation_id operation);
  const step& note_written(id local, id written);

  /// An estimate, on the high side.
  std::size_t bytes() const;

private:
  enum class input : std::uint8_t { deliver, prepare, propose, give_up, written };

  template <class Item>
  struct numbering {
    std::unordered_map<std::string, id> ids;
    std::deque<Item> items;

    id number(const std::vector<char>& key, Item item);
  };

  template <class Action>
  const step& step_for(id local, input kind, std::uint32_t argument, Action action);

  step finish(update_node node, update_outbox out);

  const update_driver& driver_;
  bool is_reduced_;
  numbering<update_node> nodes_;
  numbering<message> messages_;
  numbering<value_found> contents_;
  /// By a node's state, then by its input.
  std::deque<std::vector<std::pair<std::uint32_t, const step*>>> known_;
  std::deque<step> steps_;
};

/// The node whose round a vote belongs to.
process_id proposer_of(const vote& message);

} // namespace onetrip::explore

#pragma once

#include "actors/replica/merged_list.hpp"
#include "actors/replica/operation_table.hpp"
#include "actors/replica/ordered_read.hpp"

namespace onetrip {

/// Runs the requests that span registers, lists and reads in order, as rounds of ordinary reads.
class compound_table {
public:
  using reply = operation_table::reply;

  /// A list that waits for a quorum's answers.
  struct open_query {
    operation_id id;
    name_range range;
  };

  /// Its queries are numbered above `numbers_used`.
  compound_table(const membership& members, const register_table& registers,
                 operation_table& operations, std::uint64_t numbers_used)
    : members_(members), registers_(registers), operations_(operations), last_query_(numbers_used) {
  }

  void submit(operation_id id, read_names request);
  void submit(operation_id id, list_names request);

  /// Adds this node's own answers to the lists that lack them. Its store must be whole.
  void start_waiting();

  bool contains(operation_id id) const { return compounds_.contains(id); }

  void list_open(std::vector<operation_id>& ids) const { list_clients_ids(compounds_, ids); }

  bool is_idle() const { return compounds_.empty(); }

  errc give_up(operation_id id);

  void on_answer(process_id from, const list_answer& answer);

  /// For an operation that this table has submitted.
  void on_reply(operation_id id, reply_body&& result);

  bool has_ready() const { return answered_through_ < last_query_; }

  std::vector<reply> take_replies() { return std::exchange(replies_, {}); }

  /// By number, which is the order of their start.
  const std::map<std::uint64_t, open_query>& queries() const { return queries_; }

private:
  struct compound {
    std::variant<ordered_read, merged_list> work;
    std::uint64_t query = 0;
    /// The reads of a round have consecutive ids.
    std::uint64_t first_read = 0;
    std::vector<value_found> results = {};
    std::size_t missing = 0;
  };

  void begin_round(operation_id id);

  membership members_;
  const register_table& registers_;
  operation_table& operations_;
  std::unordered_map<operation_id, compound> compounds_;
  std::map<std::uint64_t, open_query> queries_;
  std::uint64_t last_query_;
  std::uint64_t answered_through_ = last_query_;
  /// The compound of each open read.
  std::unordered_map<operation_id, operation_id> owners_;
  own_ids ids_{submitter::compounds};
  std::vector<reply> replies_;
};

} // namespace onetrip

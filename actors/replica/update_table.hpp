#pragma once

#include "actors/replica/acceptor_table.hpp"
#include "actors/replica/operation_table.hpp"

namespace onetrip {

/// Runs a node's updates: each is a read, a place in its name's next proposal, and a write.
///
/// A proposer lets a rival finish that has this node's promise, and after a loss takes a higher
/// ballot than the others do. So on a busy name the nodes take turns, each with all that waits
/// there.
class update_table {
public:
  using reply = operation_table::reply;

  update_table(const membership& members, const register_table& registers,
               operation_table& operations, acceptor_table& acceptors)
    : members_(members), registers_(registers), operations_(operations), acceptors_(acceptors) {}

  void submit(operation_id id, update_name&& request);

  /// For an update whose read is done.
  void submit(operation_id id, update_name&& request, const value_found& read);

  bool contains(operation_id id) const { return members_by_id_.contains(id); }

  bool may_take_effect(operation_id id) const;

  void list_open(std::vector<operation_id>& ids) const { list_clients_ids(members_by_id_, ids); }

  errc give_up(operation_id id);

  /// For an operation that this table has submitted.
  void on_reply(operation_id id, reply_body&& result);

  void on_vote(process_id from, const vote_entry& entry);

  /// This node's acceptor has had a rival's proposal.
  void on_proposal(const std::string& name);

  void on_saved() { own_votes_.on_saved(registers_.commits_finished()); }

  /// A rival may be gone.
  void on_link_down();

  /// Its votes count no more, so all rounds begin again.
  void on_lost_store();

  /// Sends what is due. The node must be serving.
  void start_waiting(era_id era);

  /// Frees what those that were given up have left, also while the node does not serve.
  void drop_abandoned();

  /// From a PREPARE of this node to its ACCEPT, smoothed.
  std::chrono::microseconds usual_round() const { return usual_rounds_[index_of(members_.self)]; }

  void note_usual_round(process_id peer, std::chrono::microseconds round);

  bool has_ready() const { return !due_.empty() || own_votes_.has_ready(); }

  /// `clock_time::max()` if nobody waits for a rival.
  clock_time next_due() const { return waits_.empty() ? clock_time::max() : waits_.begin()->first; }

  std::vector<reply> take_replies() { return std::exchange(replies_, {}); }

  /// The PREPARE or ACCEPT of each open round, in the order of their start.
  const std::map<std::uint64_t, proposal_entry>& proposals() const { return proposals_; }

  /// Rounds that were begun again since a higher ballot had come in between.
  std::uint64_t collisions() const { return collisions_; }

  /// The updates, ACCEPTs and writes of results that are open now are elders.
  void note_elders() { elders_.push_back(std::exchange(cohort_, std::make_shared<char>())); }

  bool has_elders() {
    std::erase_if(elders_, [](const auto& each) { return each.expired(); });
    return !elders_.empty();
  }

  bool is_idle() const { return queues_.empty() && members_by_id_.empty() && steps_.empty(); }

private:
  enum class stage : std::uint8_t { reading, agreeing, writing };

  /// Shared by all that began in one sweep, so that its end shows without a search.
  using cohort = std::shared_ptr<const void>;

  struct member {
    update_table::cohort cohort;
    std::string name;
    update_table::stage stage = stage::reading;
    /// Until it has been read.
    update wanted = {};
    operation_id read{};
    /// By what this node holds it will change something, so the PREPARE does not wait for its read.
    bool is_promising = false;
  };

  struct queue {
    onetrip::proposer proposer;
    std::size_t promising = 0;
    /// Its number in `proposals_`, or 0.
    std::uint64_t proposal = 0;
    clock_time prepared_at{};
    std::optional<clock_time> waits_until = std::nullopt;
    std::uint32_t losses = 0;
    /// How often a rival has been waited for in vain.
    std::uint32_t interruptions = 0;
    bool is_due = false;
    sweep_number prepared_in = 0;
    /// Of its open ACCEPT.
    update_table::cohort cohort = nullptr;
  };

  struct open_step {
    update_table::cohort cohort;
    std::map<operation_id, reply_body> replies;
  };

  using named_queue = std::pair<const std::string, queue>;

  named_queue& queue_for(const std::string& name);
  void end_read(const member& read);
  void agree(operation_id id, member& ready, const value_found& read);
  void mark_due(named_queue& target);
  bool drop_if_empty(named_queue& target);
  void drive(named_queue& target, era_id era);
  bool waits_for_rival(named_queue& target);
  void wait_until(named_queue& target, std::optional<clock_time> time);
  void send(named_queue& target, proposal message);
  void withdraw_proposal(queue& state) { proposals_.erase(std::exchange(state.proposal, 0)); }
  void on_chosen(named_queue& target, proposer::decision&& decided);

  membership members_;
  const register_table& registers_;
  operation_table& operations_;
  acceptor_table& acceptors_;
  own_ids ids_{submitter::updates};
  std::unordered_map<operation_id, member> members_by_id_;
  /// The update of each open read, and the replies that wait for each open write.
  std::unordered_map<operation_id, operation_id> reads_;
  std::unordered_map<operation_id, open_step> steps_;
  std::unordered_map<std::string, queue> queues_;
  std::vector<named_queue*> due_;
  std::set<std::pair<clock_time, std::string>> waits_;
  std::map<std::uint64_t, proposal_entry> proposals_;
  std::uint64_t last_proposal_ = 0;
  vote_queue own_votes_;
  /// By node.
  std::vector<std::chrono::microseconds> usual_rounds_{members_.n, std::chrono::milliseconds{1}};
  cohort cohort_ = std::make_shared<char>();
  std::vector<std::weak_ptr<const void>> elders_;
  bool has_abandoned_ = false;
  std::uint64_t collisions_ = 0;
  std::vector<reply> replies_;
};

} // namespace onetrip

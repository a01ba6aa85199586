// Protocols with a fault put in on purpose, to prove that the simulator and the explorer find it.

#pragma once

#include "actors/protocol/algorithms.hpp"
#include "actors/protocol/cumulative.hpp"
#include "actors/protocol/figure2.hpp"

namespace onetrip::test {

template <class Faulty>
any_protocol make_faulty(const register_options& options, process_id self) {
  return any_protocol{Faulty{membership{self, options.processes}}};
}

struct quorum_one_too_small : figure2 {
  explicit quorum_one_too_small(const membership& members)
    : figure2({members.self, members.n, members.t + 1}) {}
};

struct no_echo : figure2 {
  using figure2::figure2;

  void on_write(const write_message& message, outbox& out) {
    figure2::on_write(message, out);
    out.sends.clear();
  }

  void on_state(const state_message& message, outbox& out) {
    figure2::on_state(message, out);
    out.sends.clear();
  }
};

struct write_returns_early : figure2 {
  using figure2::figure2;

  void write(operation_id operation, const value& v, outbox& out) {
    figure2::write(operation, v, out);
    if (abandon(operation) == effect::possible)
      out.complete(operation);
  }
};

/// Returns its newest value after n - t STATEs, without waiting for swsn.
class read_skips_its_wait : public figure2 {
public:
  explicit read_skips_its_wait(const membership& members)
    : figure2(members), members_(members), states_(members) {}

  void read(operation_id operation, outbox& out) {
    figure2::read(operation, out);
    abandon(operation);
    operation_ = operation;
    ++rsn_;
    states_ = quorum{members_};
    states_.add(members_.self);
  }

  void on_state(const state_message& message, outbox& out) {
    figure2::on_state(message, out);
    if (message.round.number == rsn_ && states_.add(message.from) && states_.reached())
      out.complete(operation_, reg());
  }

  auto operator<=>(const read_skips_its_wait&) const = default;

private:
  membership members_;
  quorum states_;
  operation_id operation_{};
  std::uint64_t rsn_ = 0;
};

/// Line 9 takes a process's WRITE and its STATE for two senders.
class one_sender_counted_twice : public figure2 {
public:
  explicit one_sender_counted_twice(const membership& members) : figure2(members), n_(members.n) {}

  void on_state(const state_message& message, outbox& out) {
    on_write({process_at(n_ + index_of(message.from)), message.version, message.value}, out);
    figure1::on_state(message, out);
  }

private:
  std::size_t n_;
};

class old_state_taken_for_new : public figure2 {
public:
  using figure2::figure2;

  void read(operation_id operation, outbox& out) {
    ++rsn_;
    figure2::read(operation, out);
  }

  void on_state(state_message message, outbox& out) {
    message.round.number = rsn_;
    figure2::on_state(message, out);
  }

private:
  std::uint64_t rsn_ = 0;
};

/// It would spare a read its wait for one more peer. But another read may have returned that write.
struct writer_hides_an_unfinished_write : cumulative {
  explicit writer_hides_an_unfinished_write(const membership& members)
    : cumulative(members, ownership::single_writer), self(members.self) {}

  void on_read(const read_message& message, outbox& out) const {
    if (self == process_id{0})
      out.send(message.from, answer(message, self, known().stable(), known().stable_value()));
    else
      cumulative::on_read(message, out);
  }

  process_id self;
};

struct shared_write_without_query : cumulative {
  explicit shared_write_without_query(const membership& members)
    : cumulative(members, ownership::single_writer) {}
};

} // namespace onetrip::test

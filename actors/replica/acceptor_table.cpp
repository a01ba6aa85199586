#include "actors/replica/acceptor_table.hpp"

namespace onetrip {
namespace {

/// A ceiling lasts for some minutes at full speed.
constexpr std::uint64_t ballots_under_a_ceiling = std::uint64_t{1} << 24U;

/// No node has this id, so a ballot with it is above all of its number.
constexpr process_id no_proposer{0xffff};

constexpr std::chrono::seconds longest_open_promise{10};

} // namespace

void acceptor_table::note_restored() {
  ceiling_ = registers_[key_of("")].held.version.sequence;
  raise_floor(ceiling_);
}

void acceptor_table::on_copy(const write_entry& entry) {
  if (entry.version <= registers_[entry.name].held.version)
    return;
  const auto commit = registers_.keep(entry.name, entry.version, entry.value);
  if (entry.name == acceptor_prefix) {
    ceiling_commit_ = commit;
    ceiling_ = entry.version.sequence;
  }
}

void acceptor_table::on_proposal(const proposal_entry& entry, vote_queue& votes) {
  const auto open = promises_.find(entry.name);
  auto own = acceptor_at(entry.name, open != promises_.end() ? &open->second : nullptr);
  const auto* prepare = std::get_if<prepare_message>(&entry.proposal);
  auto answer = prepare != nullptr ? own.on_prepare(*prepare)
                                   : own.on_accept(std::get<accept_message>(entry.proposal));
  highest_number_ = std::max(highest_number_, own.promised.number);
  std::uint64_t commit = 0;
  if (std::holds_alternative<promise_message>(answer)) {
    promises_.insert_or_assign(entry.name, open_promise{own.promised, registers_.now()});
    if (own.promised.number > ceiling_) {
      ceiling_ = own.promised.number + ballots_under_a_ceiling;
      ceiling_commit_ = registers_.keep(key_of(""), {ceiling_}, {});
    }
    commit = ceiling_commit_;
  } else if (std::holds_alternative<accepted_message>(answer)) {
    if (open != promises_.end())
      promises_.erase(open);
    commit =
      registers_.keep(key_of(entry.name), {own.accepted.number, own.accepted.proposer}, own.state);
  }
  votes.add({entry.name, std::move(answer)}, commit, registers_.commits_finished());
}

void acceptor_table::note_refusal(const std::string& name, const refusal_message& refusal) {
  const auto promised = refusal.promised;
  highest_number_ = std::max(highest_number_, promised.number);
  if (refusal.is_open && promised.proposer != no_proposer && promised > of(name).promised)
    promises_.insert_or_assign(name, open_promise{promised, registers_.now()});
}

acceptor acceptor_table::of(const std::string& name) const {
  const auto open = promises_.find(name);
  return acceptor_at(name, open != promises_.end() ? &open->second : nullptr);
}

ballot acceptor_table::next_ballot(std::uint64_t losses, const acceptor& own) {
  // A distant node must get ahead of all that the others propose while its message is on the way.
  constexpr std::uint64_t most_losses = 10;
  const auto lead = losses == 0 ? 1 : std::uint64_t{16} << (2 * std::min(losses, most_losses));
  highest_number_ = std::max(highest_number_, own.promised.number) + lead;
  return {highest_number_, self_};
}

std::optional<acceptor_table::rival> acceptor_table::rival_at(const std::string& name) const {
  const auto open = promises_.find(name);
  if (open == promises_.end())
    return std::nullopt;
  const auto& [promised, since] = open->second;
  return since && promised.proposer != self_ ? std::optional{rival{promised.proposer, *since}}
                                             : std::nullopt;
}

void acceptor_table::on_link_down(process_id peer) {
  for (auto& [name, open] : promises_)
    if (open.ballot.proposer == peer)
      open.since.reset();
}

void acceptor_table::forget_old_promises() {
  const auto now = registers_.now();
  if (std::chrono::abs(now - last_sweep_) < longest_open_promise)
    return;
  last_sweep_ = now;
  std::erase_if(promises_, [&](const auto& each) {
    const auto& [promised, since] = each.second;
    const bool is_old = !since || std::chrono::abs(now - *since) >= longest_open_promise;
    if (is_old)
      raise_floor(promised.number);
    return is_old;
  });
}

const std::string& acceptor_table::key_of(const std::string& name) const {
  return key_.assign(acceptor_prefix).append(name);
}

acceptor acceptor_table::acceptor_at(const std::string& name, const open_promise* open) const {
  const auto& held = registers_[key_of(name)].held;
  const ballot accepted{held.version.sequence, held.version.writer};
  // A record that is forgotten was a promise, too.
  const ballot floor{std::max(floor_, registers_.last_forgotten_ballot()), no_proposer};
  return {std::max({accepted, floor, open != nullptr ? open->ballot : ballot{}}), accepted,
          held.value};
}

void acceptor_table::raise_floor(std::uint64_t number) {
  floor_ = std::max(floor_, number);
  highest_number_ = std::max(highest_number_, number);
}

} // namespace onetrip

// The part of `formation` that finds two processes in one node's place, and picks the one to stop.

#include "actors/membership/formation.hpp"
#include "actors/membership/starts.hpp"

namespace onetrip {

challenge_verdict formation::judge_challenger(process_id peer, const stamp& theirs,
                                              change_number own_last_change) {
  const auto* holder = heard_from(peer);
  if (holder == nullptr)
    return {true};
  if (const auto reason = judge(peer, theirs, own_last_change); reason != refusal::none)
    // What it says against us is not believed while the other process says nothing of the kind.
    return {false, stops_this_node(reason) ? refusal::other_era : reason};
  const auto store = theirs.standing.roster[index_of(peer)];
  const auto start = running_start(theirs.standing).id;
  // A new store knows of no roster, and goes by what its other peers say.
  const auto claim_of = [&](const standing& of) -> std::size_t {
    if (is_whole())
      return of.roster[index_of(peer)] == own_.roster[index_of(peer)] ? 1 : 0;
    const auto others =
      whole_stores_in(of.era)
      - (holder->standing.phase == store_phase::whole && holder->standing.era.id == of.era.id ? 1
                                                                                              : 0);
    return of.phase == store_phase::whole ? 1 + others : 0;
  };
  // It has dialled again, or the holder is its copy, or the holder's release answers no question.
  if (has_start(holder->standing, start) || holder->standing.starts.empty()
      || claim_of(theirs.standing) > claim_of(holder->standing))
    return {true};
  auto& life = peers_[index_of(peer)].life;
  const auto rival = start != 0 ? start : store;
  edition_ += life.ask_about(rival) ? 1U : 0U;
  return {false, life.has_outlived(rival) ? refusal::doubled : refusal::none};
}

/// Two nodes may each have been linked to another process, and only their stamps can show that.
void formation::compare_links() {
  for (std::size_t witness = 0; witness < members_.n; ++witness) {
    const auto* heard = heard_from(process_at(witness));
    if (heard == nullptr || lacks(process_at(witness))
        || heard->standing.phase != store_phase::whole)
      continue;
    for (std::size_t index = 0; index < heard->links.size() && index < members_.n; ++index)
      if (index != witness && heard->standing.roster[index] == own_.roster[index])
        compare_link(process_at(index), heard->links[index]);
  }
}

void formation::compare_link(process_id node, const linked_process& theirs) {
  const auto* ours = heard_from(node);
  if (ours == nullptr || has_candidate(node) || theirs.start.id == 0
      || ours->standing.starts.empty())
    return;
  auto& link = peers_[index_of(node)];
  if (theirs.outlived == running_start(ours->standing).id
      && yields_to(ours->standing, theirs.start))
    return refuse(node, refusal::doubled, *ours);
  // A start in its past is mostly a link that has not been seen to break yet.
  if (has_start(ours->standing, theirs.start.id))
    return;
  link.rival = theirs.start.id;
  edition_ += link.life.ask_about(link.rival) ? 1U : 0U;
}

} // namespace onetrip

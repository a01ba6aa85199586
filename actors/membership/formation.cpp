#include "actors/membership/formation.hpp"

#include "actors/membership/eras.hpp"

namespace onetrip {
namespace {

refusal misfit_of(const era& own, const era& theirs) {
  const auto& [earlier, later] = std::minmax(own, theirs, [](const era& left, const era& right) {
    return left.generation < right.generation;
  });
  const bool has_other_parent =
    later.generation == earlier.generation + 1 && later.parent != 0 && later.parent != earlier.id;
  if (own.generation == theirs.generation || has_other_parent)
    return refusal::other_era;
  return own.generation > theirs.generation ? refusal::earlier_era : refusal::own_earlier_era;
}

} // namespace

formation::formation(const membership& members, store_state stored, start_id start,
                     format_number known_format, bool may_found)
  : members_(members), known_format_(known_format),
    may_found_(may_found && stored.members.current.epoch == 0), own_(stored.standing),
    saved_(std::move(stored.standing)), received_(std::move(stored.received)), peers_(members.n),
    links_(members.n) {
  if (own_.format == first_format)
    own_.starts.clear();
  if (known_format > first_format && running_start(own_).id != start) {
    add_start(own_.starts, start);
    note_restored(own_.sweep.after);
  }
  conclude();
}

void formation::note_restored(change_number change) {
  if (!own_.starts.empty())
    own_.starts.back().after = std::max(change, own_.sweep.after);
}

void formation::on_stamp(process_id peer, const stamp& theirs, change_number own_last_change) {
  auto& link = peers_.at(index_of(peer));
  if (link.refused != refusal::none)
    return;
  if (const auto reason = judge(peer, theirs, own_last_change); reason != refusal::none) {
    // With no start to know it by, an old copy would in time have enough changes again. It stays on
    // the roster, or its place could pass for one that was never filled, and so has lost nothing.
    if (reason == refusal::old_copy && received_[index_of(peer)].maker == 0) {
      list_as_retired(peer, own_.roster.at(index_of(peer)));
      forget_store_of(peer);
    }
    refuse(peer, reason, theirs);
    return update_news();
  }
  link.heard = theirs;
  edition_ += link.life.hear(theirs) ? 1U : 0U;
  choose_era();
  if (own_.phase != store_phase::whole && theirs.standing.phase == store_phase::whole
      && !lacks(peer))
    inherit_retired(theirs.standing);
  conclude();
}

void formation::on_changes(process_id peer, change_number complete_through, bool is_last) {
  received_.at(index_of(peer)) = {complete_through,
                                  maker_of(heard_from(peer)->standing, complete_through)};
  if (!is_last)
    return;
  peers_.at(index_of(peer)).copied_through = complete_through;
  if (own_.phase != store_phase::whole)
    conclude();
}

void formation::reset_link(process_id peer) {
  peers_.at(index_of(peer)) = {};
  choose_era();
  refuse_misfits();
  update_news();
}

void formation::accept_loss() {
  for (std::size_t index = 0; index < members_.n; ++index)
    if (const auto node = process_at(index); lacks(node) && own_.roster[index] != 0)
      retire(node, own_.roster[index]);
  own_.era =
    make_era(own_.era.id, std::max<std::uint64_t>(own_.era.generation, 1) + 1, own_.roster);
  conclude();
}

void formation::fill(commit& next) {
  if (has_unsaved())
    next.standing = saving_ = own_;
  next.received = received_;
}

void formation::finish_commit() {
  if (!saving_)
    return;
  saved_ = *std::exchange(saving_, std::nullopt);
  ++edition_;
  listen();
}

stamp formation::stamp_for(process_id peer, change_number own_last_change) const {
  const auto index = index_of(peer);
  const bool is_same_store = saved_.roster.at(index) == own_.roster.at(index);
  stamp ours{saved_,
             own_last_change,
             is_same_store ? received_[index] : arrived_changes{},
             listens_to(peer),
             known_format_,
             is_candidate_,
             links_};
  ours.standing.starts = own_.starts;
  peers_[index].life.fill(ours);
  return ours;
}

stamp formation::farewell_to(process_id peer, refusal reason, start_id theirs,
                             change_number own_last_change) const {
  auto ours = stamp_for(peer, own_last_change);
  ours.is_listening = false;
  // A new store may itself be the mistake.
  ours.dismissed = reason == refusal::doubled && is_whole() ? theirs : 0;
  return ours;
}

const stamp* formation::heard_from(process_id peer) const {
  const auto& heard = peers_.at(index_of(peer)).heard;
  return heard ? &*heard : nullptr;
}

bool formation::has_candidate(process_id peer) const {
  const auto* heard = heard_from(peer);
  return heard != nullptr && heard->standing.roster[index_of(peer)] != own_.roster[index_of(peer)];
}

bool formation::lacks(process_id peer) const {
  const auto* heard = heard_from(peer);
  return peer != members_.self && (heard == nullptr || heard->standing.era.id != own_.era.id);
}

bool formation::needs(process_id peer) const {
  // A place that an accepted loss has left vacant has nothing to copy.
  const auto index = index_of(peer);
  return peer != members_.self
         && (own_.era.id == 0 || own_.era.founders.at(index) != 0 || own_.roster.at(index) != 0);
}

bool formation::has_lost_too_much() const {
  return own_.phase != store_phase::whole
         && (own_.era.id == 0 ? all_agree() : are_all_linked() && !has_enough_whole_stores());
}

bool formation::holds_up_upgrade(process_id peer) const {
  return own_.format < known_format_ && needs(peer)
         && (lacks(peer) || heard_from(peer)->known_format < known_format_);
}

std::uint8_t formation::copied_percent() const {
  double done = 0;
  double total = 0;
  for (std::size_t index = 0; index < members_.n; ++index) {
    if (const auto* heard = heard_from(process_at(index))) {
      done += static_cast<double>(std::min(received_[index].through, heard->last_change));
      total += static_cast<double>(heard->last_change);
    }
  }
  return is_whole() ? 100 : static_cast<std::uint8_t>(99 * done / std::max(total, 1.0));
}

refusal formation::judge(process_id peer, const stamp& theirs,
                         change_number own_last_change) const {
  const auto& other = theirs.standing;
  if (!is_well_formed(other, peer, members_.n) || theirs.links.size() % members_.n != 0)
    return refusal::malformed;
  if (theirs.known_format < own_.format)
    return refusal::old_release;
  const auto store = other.roster[index_of(peer)];
  if (has_retired(own_, peer, store))
    return refusal::retired;
  if (theirs.dismissed != 0 && theirs.dismissed == running_start(own_).id)
    return refusal::own_doubled;
  if (other.roster[index_of(members_.self)] == own_store()
      && !has_made(own_, own_last_change, theirs.received))
    return refusal::own_old_copy;
  if (has_retired(other, members_.self, own_store()))
    return refusal::own_retired;
  if (other.era.id != own_.era.id && !may_join(own_, members_.self, other.era)
      && !may_join(other, peer, own_.era))
    return misfit_of(own_.era, other.era);
  if (has_missed_sweeps(own_, other))
    return refusal::own_outdated;
  if (has_missed_sweeps(other, own_))
    return refusal::outdated;
  if (store == own_.roster[index_of(peer)])
    return has_made(other, theirs.last_change, received_[index_of(peer)]) ? refusal::none
                                                                          : refusal::old_copy;
  // Two whole stores have stamped each other's rosters, so this one is from before our time.
  return own_.phase == store_phase::whole && other.phase == store_phase::whole ? refusal::retired
                                                                               : refusal::none;
}

void formation::refuse(process_id peer, refusal reason, const stamp& theirs) {
  const auto start = running_start(theirs.standing).id;
  peers_.at(index_of(peer)) = {.refused = reason, .refused_start = start};
}

/// A new store's roster only mirrors its links. A whole one's keeps a store until nothing can be
/// lost.
void formation::enrol_those_due() {
  for (std::size_t index = 0; index < members_.n; ++index) {
    const auto peer = process_at(index);
    if (!has_candidate(peer))
      continue;
    const auto& theirs = *heard_from(peer);
    const auto store = theirs.standing.roster[index];
    if (!has_retired(own_, peer, store)
        && (own_.phase != store_phase::whole || !theirs.is_candidate || own_.roster[index] == 0
            || own_.era.founders[index] == store))
      enrol(peer, store);
  }
}

/// The latest that it may join, or of two that have nothing in common, the one with more whole
/// stores.
void formation::choose_era() {
  for (std::size_t index = 0; index < members_.n; ++index) {
    const auto* heard = heard_from(process_at(index));
    if (heard == nullptr || !may_join(own_, members_.self, heard->standing.era))
      continue;
    const auto& other = heard->standing.era;
    const bool is_later =
      own_.era.id == 0 || other.parent == own_.era.id || !is_unattached(own_, members_.self);
    if (is_later
        || (own_.era.parent != other.id && whole_stores_in(other) > whole_stores_in(own_.era)))
      join(heard->standing);
  }
}

std::size_t formation::whole_stores_in(const era& which) const {
  return static_cast<std::size_t>(std::ranges::count_if(peers_, [&](const peer_state& each) {
    return each.heard && each.heard->standing.phase == store_phase::whole
           && each.heard->standing.era.id == which.id;
  }));
}

void formation::join(const standing& theirs) {
  own_.era = theirs.era;
  inherit_retired(theirs);
  for (std::size_t index = 0; index < members_.n; ++index) {
    const auto node = process_at(index);
    const auto* heard = heard_from(node);
    const bool will_follow =
      heard != nullptr
      && (heard->standing.era.id == own_.era.id || may_join(heard->standing, node, own_.era));
    if (node != members_.self && own_.era.founders[index] == 0 && !will_follow)
      enrol(node, 0);
  }
  // It has acknowledged nothing, so it is like any node that was slow.
  if (own_.era.generation == 1 && is_founder(own_, members_.self, own_.era))
    own_.phase = store_phase::whole;
}

void formation::inherit_retired(const standing& theirs) {
  for (const auto& [node, store] : theirs.retired)
    if (store != own_store())
      retire(node, store);
}

void formation::enrol(process_id peer, store_id store) {
  auto& place = own_.roster.at(index_of(peer));
  const auto former = std::exchange(place, store);
  if (former == store || former == 0)
    return;
  forget_store_of(peer);
  // A new store cannot tell which of two is the former one, and will learn it from whole ones.
  if (store != 0 && (own_.phase == store_phase::whole || own_.era.id == 0))
    retire(peer, former);
}

void formation::retire(process_id node, store_id store) {
  list_as_retired(node, store);
  if (auto& place = own_.roster.at(index_of(node)); place == store) {
    place = 0;
    forget_store_of(node);
  }
}

void formation::list_as_retired(process_id node, store_id store) {
  if (has_retired(own_, node, store))
    return;
  // Only this list keeps out an old copy that is still on the roster.
  const auto is_off_the_roster = [&](const retired_store& each) {
    return own_.roster.at(index_of(each.node)) != each.store;
  };
  if (own_.retired.size() == max_retired_stores)
    own_.retired.erase(std::ranges::find_if(own_.retired, is_off_the_roster));
  own_.retired.push_back({node, store});
}

void formation::forget_store_of(process_id node) {
  received_[index_of(node)] = {};
  lost_.push_back(node);
}

/// Ends the links that a new era, format or inherited list has made wrong.
void formation::refuse_misfits() {
  for (std::size_t index = 0; index < members_.n; ++index) {
    const auto* heard = heard_from(process_at(index));
    if (heard == nullptr)
      continue;
    const auto peer = process_at(index);
    const auto& other = heard->standing;
    if (heard->known_format < own_.format)
      refuse(peer, refusal::old_release, *heard);
    else if (has_retired(own_, peer, other.roster[index]))
      refuse(peer, refusal::retired, *heard);
    else if (other.era.id != own_.era.id && !may_join(other, peer, own_.era)
             && !may_join(own_, members_.self, other.era))
      refuse(peer, misfit_of(own_.era, other.era), *heard);
  }
}

void formation::conclude() {
  refuse_misfits();
  enrol_those_due();
  compare_links();
  if (own_.phase == store_phase::empty && own_.era.id != 0 && are_all_linked()
      && has_enough_whole_stores()) {
    own_.phase = store_phase::copying;
    take_latest_sweep();
  }
  if (own_.phase != store_phase::whole && all_agree()) {
    const auto doubts = [&](const peer_state& each) {
      return doubts_first_start(each.heard ? each.heard->standing : own_, members_);
    };
    if (own_.era.id != 0) {
      if (has_copied_all() && has_enough_whole_stores()) {
        own_.phase = store_phase::whole;
        take_latest_sweep();
      }
    } else if (may_found_ && !doubts({}) && std::ranges::none_of(peers_, doubts)) {
      own_.era = make_era(0, 1, own_.roster);
      own_.phase = store_phase::whole;
    }
  }
  upgrade();
  listen();
  update_news();
}

void formation::take_latest_sweep() {
  for (const auto& each : peers_)
    if (each.heard && each.heard->standing.era.id == own_.era.id)
      enter_sweep({each.heard->standing.sweep.number, own_.sweep.after});
}

/// Once all nodes run the new release at the same time, or one has seen that they do. A peer's
/// stamp comes before its registers, so no store gets what its format cannot hold.
void formation::upgrade() {
  if (own_.era.id == 0 || own_.format >= known_format_)
    return;
  // A new store may not know yet that a vacant place has been filled.
  bool is_held_up = own_.phase != store_phase::whole;
  bool has_begun = false;
  for (std::size_t index = 0; index < members_.n; ++index) {
    const auto peer = process_at(index);
    is_held_up |= holds_up_upgrade(peer);
    has_begun |=
      peer != members_.self && !lacks(peer) && heard_from(peer)->standing.format >= known_format_;
  }
  if (is_held_up && !has_begun)
    return;
  own_.format = known_format_;
  refuse_misfits();
}

/// Not before the roster is on disk, or a restart would bring the former store back.
void formation::listen() {
  if (has_unsaved() || saving_ || own_.phase == store_phase::empty)
    return;
  for (std::size_t index = 0; index < members_.n; ++index)
    if (const auto peer = process_at(index); peer != members_.self && !lacks(peer)
                                             && !has_candidate(peer)
                                             && !std::exchange(peers_[index].is_listened_to, true))
      ++edition_;
}

void formation::update_news() {
  for (std::size_t index = 0; index < members_.n; ++index) {
    const auto& [heard, refused, refused_start, is_listened_to, copied_through, life, rival] =
      peers_[index];
    linked_process now;
    if (heard && !has_candidate(process_at(index)))
      now = {running_start(heard->standing), life.has_outlived(rival) ? rival : 0};
    edition_ += std::exchange(links_[index], now) != now ? 1U : 0U;
  }
  edition_ += std::exchange(is_candidate_, is_candidate()) != is_candidate() ? 1U : 0U;
}

bool formation::is_candidate() const {
  if (own_.phase == store_phase::whole || known_format_ == first_format)
    return false;
  const auto has_copied = [](const peer_state& each) { return !each.heard || each.copied_through; };
  // A place that was vacant when the era began may have been filled since.
  const auto knows_of_more = [&](const peer_state& each) {
    for (std::size_t index = 0; each.heard && index < members_.n; ++index)
      if (each.heard->standing.roster[index] != 0 && lacks(process_at(index)))
        return true;
    return false;
  };
  return own_.phase == store_phase::empty || !are_all_linked() || !has_enough_whole_stores()
         || !std::ranges::all_of(peers_, has_copied) || std::ranges::any_of(peers_, knows_of_more);
}

bool formation::are_all_linked() const {
  for (std::size_t index = 0; index < members_.n; ++index)
    if (needs(process_at(index)) && lacks(process_at(index)))
      return false;
  return true;
}

bool formation::all_agree() const {
  for (std::size_t index = 0; index < members_.n; ++index)
    if (const auto peer = process_at(index);
        needs(peer) && (lacks(peer) || heard_from(peer)->standing.roster != own_.roster))
      return false;
  return true;
}

bool formation::has_copied_all() const {
  return std::ranges::all_of(peers_, [](const peer_state& each) {
    return !each.heard || each.copied_through >= each.heard->last_change;
  });
}

bool formation::has_enough_whole_stores() const {
  const auto is_new = [](const peer_state& each) {
    return each.heard && each.heard->standing.phase != store_phase::whole;
  };
  // While all founders are there, nothing has been lost since the operator's word.
  const auto is_still_there = [](store_id founder, store_id enrolled) {
    return founder == 0 || founder == enrolled;
  };
  return static_cast<std::size_t>(std::ranges::count_if(peers_, is_new)) + 1 <= members_.t
         || std::ranges::equal(own_.era.founders, own_.roster, is_still_there);
}

} // namespace onetrip

#include "actors/replica/handover.hpp"

namespace onetrip {
namespace {

using namespace std::chrono_literals;

/// From one request to a node to the next: while nobody serves, during a copy, and otherwise.
constexpr clock_time pause_when_decided = 4ms;
constexpr clock_time pause_when_planned = 25ms;
constexpr clock_time pause_when_idle = 1s;

/// In the place of a founder's store, since no store of a later epoch may pass for one.
constexpr store_id no_founder = ~store_id{0};

bool is_of_our_era(const notice& theirs, const notice& own) {
  return is_empty(own) || theirs.standing.era.id == own.standing.era.id;
}

/// A lone founder needs nobody's word, so an empty folder and its first file are enough for that.
bool has_founded_by_mistake(const notice& own, const notice& theirs) {
  const auto& ours = own.members.current;
  const auto& real = theirs.members.current;
  return ours.epoch == 0 && ours.members.size() == 1 && !is_of_our_era(theirs, own)
         && is_whole(theirs) && real.epoch > 0 && real.find(own.name) != nullptr;
}

bool is_sealed_for(const configuration& members, const notice& node) {
  return node.members.successor && node.members.successor->change == members.change
         && node.members.current.epoch + 1 == members.epoch;
}

} // namespace

void handover::hear(const notice& theirs, const notice& own) {
  const bool makes_sense = is_well_formed(theirs);
  if (makes_sense && has_founded_by_mistake(own, theirs))
    real_member_ = theirs.name;
  if (theirs.name == own.name || !makes_sense || !is_of_our_era(theirs, own)) {
    if (const auto known = contacts_.find(theirs.name); known != contacts_.end())
      known->second.heard.reset();
    return;
  }
  // Any node with a certificate can ask, under any name.
  if (contacts_.size() > 4 * max_nodes && !contacts_.contains(theirs.name))
    return;
  auto& known = contacts_[theirs.name];
  const auto sign_of = [](const notice& each) {
    return std::pair{each.members.current.epoch, each.members.successor.has_value()};
  };
  known.is_urgent |= known.heard && sign_of(*known.heard) < sign_of(theirs);
  known.heard = theirs;
  if (is_empty(theirs))
    return;
  const auto& [current, successor] = theirs.members;
  for (const auto* members : {&current, successor ? &*successor : nullptr})
    if (members != nullptr && members->epoch > own.members.current.epoch)
      note_decided(*members);
  // It has lost its disk in the first epoch, and has been started as for the next.
  if (!is_empty(own) || current.epoch != own.members.current.epoch
      || current.find(own.name) == nullptr)
    return;
  if (current.outline() == own.members.current.outline())
    is_joining_ = false;
  else if (is_whole(theirs) && theirs.standing.format > first_format)
    note_decided(current);
}

void handover::note_decided(const configuration& members) {
  if (decided_ && decided_->epoch >= members.epoch)
    return;
  decided_ = members;
  hurry();
}

bool handover::is_outside(const notice& own) const {
  return is_empty(own) && (is_joining_ || copy_for_ != 0 || goal(own) != nullptr);
}

std::vector<handover::errand> handover::take_errands(const notice& own,
                                                     const std::set<std::string>& linked,
                                                     bool has_room, clock_time now) {
  if (const std::tuple news{own.members.current.epoch, own.members.successor.has_value(),
                            own.plan_version};
      std::exchange(told_, news) != news)
    hurry();
  const auto* members = goal(own);
  const bool is_decided = decided_ && (!is_empty(own) || members == &*decided_);
  const bool is_changing = is_decided || members != nullptr || open_plan_of(own) != nullptr;
  std::vector<errand> due;
  next_due_ = clock_time::max();
  for (const auto& name : parties(own)) {
    auto& each = contacts_[name];
    if (!is_changing && linked.contains(name)) {
      each.asked_at.reset();
      continue;
    }
    const auto page = next_page_of(each, own);
    if (each.open != 0 || (page && !has_room))
      continue;
    auto pause = is_decided && each.answers == true ? pause_when_decided : pause_when_planned;
    if (!is_changing) {
      pause = pause_when_idle;
      each.is_urgent = false;
      each.asked_at = each.asked_at.value_or(now); // most links come up at once
    }
    if (!each.is_urgent && each.asked_at && std::chrono::abs(now - *each.asked_at) < pause) {
      next_due_ = std::min(next_due_, *each.asked_at + pause);
      continue;
    }
    each.open = ++last_number_;
    each.asked_at = now;
    each.is_urgent = false;
    due.push_back({name, {own, each.open, page}});
  }
  return due;
}

std::optional<page_request> handover::next_page_of(const contact& source, const notice& own) const {
  if (!source.heard || !is_source(*source.heard, own))
    return std::nullopt;
  page_request page{store_of(*source.heard)};
  page.after = page.store == source.position.store ? source.position.after : 0;
  if (const auto* peer = find_in(own.members.current, *source.heard);
      peer != nullptr && is_whole(own))
    if (const auto place = index_of(own.members.current.place_of(*peer));
        own.standing.roster[place] == page.store)
      page.known = own.received[place];
  return page;
}

bool handover::on_reply(const handover_reply& reply, const notice& own) {
  const auto& theirs = reply.notice;
  const auto found = contacts_.find(theirs.name);
  if (found == contacts_.end() || found->second.open != reply.number)
    return false;
  auto& each = found->second;
  each.open = 0;
  each.answers = true;
  hear(theirs, own);
  if (!each.heard || !is_source(theirs, own))
    return false;
  each.is_urgent |= !reply.page || reply.page->through < theirs.last_change;
  if (!reply.page)
    return false;
  each.position = {store_of(theirs), reply.page->through};
  if (reply.page->through == theirs.last_change)
    each.copied = theirs;
  if (is_empty(own))
    copied_stores_.insert_or_assign(store_of(theirs), theirs);
  return true;
}

void handover::on_failure(const std::string& name) {
  if (const auto found = contacts_.find(name); found != contacts_.end()) {
    found->second.open = 0;
    found->second.answers = false;
    found->second.is_urgent = false;
  }
}

bool handover::is_copy_spoilt(const notice& own) const {
  const auto* members = goal(own);
  // The next store of that node may give the same versions to other values.
  const auto is_retired = [&](const auto& each) {
    return std::ranges::any_of(contacts_, [&](const auto& other) {
      return other.second.heard && verdict_on(each.second, *other.second.heard) == refusal::retired;
    });
  };
  return is_empty(own)
         && (copy_for_ != (members != nullptr ? members->change : 0)
             || std::ranges::any_of(copied_stores_, is_retired));
}

std::optional<configuration> handover::begin_copy(const notice& own) {
  const auto* members = goal(own);
  copy_for_ = members != nullptr ? members->change : 0;
  copied_stores_.clear();
  std::optional<configuration> sources;
  for (auto& [name, each] : contacts_) {
    each = {.heard = std::move(each.heard), .is_urgent = true, .answers = each.answers};
    if (each.heard && is_source(*each.heard, own))
      sources = each.heard->members.current;
  }
  return sources;
}

std::optional<handover::entry> handover::find_entry(const notice& own) const {
  if (!decided_ || is_copy_spoilt(own))
    return std::nullopt;
  const configuration* best = nullptr;
  const auto consider = [&](const configuration& members) {
    if (members.epoch > (best != nullptr ? best->epoch : own.members.current.epoch)
        && counts_in(members, own) && !copies_for(members, own).empty())
      best = &members;
  };
  consider(*decided_);
  for (const auto& [name, each] : contacts_)
    if (each.copied)
      consider(each.copied->members.current);
  if (best != nullptr)
    return entry_into(*best, copies_for(*best, own), own);
  const auto* members = goal(own);
  return members == &*decided_ && !counts_in(*members, own) ? entry_to_rebuild(*members, own)
                                                            : std::nullopt;
}

/// As after a lost disk. If no other has got there, it takes the old members' data along, since an
/// accepted loss may have to go on from that.
std::optional<handover::entry> handover::entry_to_rebuild(const configuration& members,
                                                          const notice& own) const {
  bool has_tried_all = true;
  for (const auto& each : members.members) {
    const auto found = contacts_.find(each.name);
    const auto* known = found != contacts_.end() ? &found->second : nullptr;
    if (known != nullptr && known->heard && !is_empty(*known->heard)
        && is_member_of(members, *known->heard))
      return entry_into(members, {}, own);
    has_tried_all &= each.name == own.name || (known != nullptr && known->answers.has_value());
  }
  const auto sources = copies_for(members, own);
  return has_tried_all && !sources.empty() ? std::optional{entry_into(members, sources, own)}
                                           : std::nullopt;
}

void handover::note_entered(const notice& own) {
  is_joining_ = false;
  copy_for_ = 0;
  copied_stores_.clear();
  contacts_.clear();
  if (decided_ && decided_->epoch <= own.members.current.epoch)
    decided_.reset();
}

std::pair<refusal, std::string> handover::verdict(const notice& own) const {
  if (!real_member_.empty())
    return {refusal::own_stray, real_member_};
  if (!decided_ || is_empty(own))
    return {};
  std::size_t successors = 0;
  for (const auto& [name, each] : contacts_) {
    if (!each.heard || each.heard->members.current.epoch <= own.members.current.epoch)
      continue;
    if (const auto reason = verdict_on(own, *each.heard); reason != refusal::none)
      return {own_side_of(reason), name};
    successors += is_whole(*each.heard) && is_member_of(*decided_, *each.heard) ? 1U : 0U;
    if (successors >= majority_of(*decided_) && find_in(*decided_, own) == nullptr)
      return {refusal::own_removed, name};
  }
  return {};
}

copy_progress handover::progress(const notice& own) const {
  const auto* members = goal(own);
  if (members == nullptr)
    return {};
  // A member has its own store, and reaches itself.
  std::vector<double> shares(is_whole(own) ? 1 : 0, 1.0);
  std::size_t needed = is_whole(own) ? majority_of(own.members.current) : 1;
  std::size_t reached = 1;
  for (const auto& [name, each] : contacts_) {
    reached += each.answers == true && members->find(name) != nullptr ? 1U : 0U;
    if (!each.heard || !is_source(*each.heard, own))
      continue;
    needed = majority_of(each.heard->members.current);
    const auto all = static_cast<double>(each.heard->last_change + 1);
    const bool keeps_up =
      each.copied && each.answers == true && each.copied->last_change == each.position.after;
    shares.push_back(keeps_up ? 1.0
                              : std::min(0.99, static_cast<double>(each.position.after) / all));
  }
  std::ranges::sort(shares, std::greater{});
  const auto share = shares.size() >= needed ? shares[needed - 1] : 0;
  return {members->change, static_cast<std::uint8_t>(100 * share),
          share >= 1 && reached >= majority_of(*members)};
}

const configuration* handover::goal(const notice& own) const {
  if (decided_ && is_empty(own)) {
    // It can count only in the epoch that it was to join, and must go on from there.
    for (const auto& [name, each] : contacts_)
      if (each.heard && is_whole(*each.heard) && counts_in(each.heard->members.current, own)
          && each.heard->members.current.epoch > own.members.current.epoch)
        return &each.heard->members.current;
  }
  if (decided_ && find_in(*decided_, own) != nullptr)
    return &*decided_;
  const auto* planner = newest_planner(own);
  const auto* plan = planner != nullptr ? open_plan_of(*planner) : nullptr;
  const auto* place = plan != nullptr ? find_in(plan->to, own) : nullptr;
  const bool can_count =
    place != nullptr && plan->to.epoch > (decided_ ? *decided_ : own.members.current).epoch
    && (is_whole(own) || (is_empty(own) && place->joined_by == plan->to.change));
  return can_count ? &plan->to : nullptr;
}

std::string handover::address_of(const std::string& name, const notice& own) const {
  std::vector<const configuration*> known{decided_ ? &*decided_ : nullptr, goal(own)};
  if (const auto* plan = open_plan_of(own))
    known.push_back(&plan->to);
  known.push_back(&own.members.current);
  for (const auto& [other, each] : contacts_)
    if (each.heard)
      known.push_back(&each.heard->members.current);
  for (const auto* members : known)
    if (const auto* found = members != nullptr ? members->find(name) : nullptr;
        found != nullptr && !found->address.empty())
      return found->address;
  return {};
}

std::set<std::string> handover::parties(const notice& own) const {
  std::set<std::string> names;
  const auto add = [&](const configuration* members) {
    for (std::size_t index = 0; members != nullptr && index < members->members.size(); ++index)
      names.insert(members->members[index].name);
  };
  add(&own.members.current);
  add(decided_ ? &*decided_ : nullptr);
  add(goal(own));
  if (const auto* plan = open_plan_of(own))
    add(&plan->to);
  for (const auto& [name, each] : contacts_)
    if (each.heard && is_source(*each.heard, own))
      add(&each.heard->members.current);
  // All whom it knows as members may have left.
  if (!own.is_serving)
    names.insert(file_.begin(), file_.end());
  names.erase(own.name);
  return names;
}

/// A member goes by the plan that it holds itself.
const notice* handover::newest_planner(const notice& own) const {
  if (!is_empty(own))
    return &own;
  const auto rank = [](const notice& each) {
    return std::tuple{each.standing.era.generation, each.members.current.epoch, each.plan_version};
  };
  const notice* newest = nullptr;
  for (const auto& [name, each] : contacts_)
    if (each.heard && is_whole(*each.heard)
        && (newest == nullptr || rank(*each.heard) > rank(*newest)))
      newest = &*each.heard;
  return newest;
}

/// A source holds the plan or has gone beyond it, and so lets nothing be forgotten meanwhile.
bool handover::is_source(const notice& theirs, const notice& own) const {
  if (!is_whole(theirs) || is_refuted(theirs, own))
    return false;
  const auto& current = theirs.members.current;
  if (is_whole(own) && current.epoch > own.members.current.epoch)
    return own.members.successor && counts_in(current, own);
  const auto* members = goal(own);
  if (members == nullptr || (is_empty(own) && copy_for_ != members->change))
    return false;
  const auto* plan = open_plan_of(theirs);
  const bool is_ours = is_member_of(*members, theirs) || is_sealed_for(*members, theirs)
                       || (plan != nullptr && plan->to.change == members->change);
  // Like its WRITEs, a peer's pages count only while its store is on the roster.
  const auto* peer = own.members.current.find(theirs.name);
  const bool is_stranger =
    is_whole(own) && !own.members.successor
    && (peer == nullptr
        || own.standing.roster[index_of(own.members.current.place_of(*peer))] != store_of(theirs));
  return is_ours && !is_stranger;
}

bool handover::is_refuted(const notice& judged, const notice& own) const {
  const auto refutes = [&](const notice& judge) {
    return judge.name != judged.name && verdict_on(judged, judge) == refusal::retired;
  };
  return refutes(own) || std::ranges::any_of(contacts_, [&](const auto& each) {
           return each.second.heard && refutes(*each.second.heard);
         });
}

/// The notices of the stores from which it has all that those members begin with; or none.
std::vector<const notice*> handover::copies_for(const configuration& members,
                                                const notice& own) const {
  std::vector<const notice*> sealed;
  if (is_whole(own) && is_sealed_for(members, own))
    sealed.push_back(&own);
  for (const auto& [name, each] : contacts_) {
    if (!each.copied || is_refuted(*each.copied, own))
      continue;
    if (is_member_of(members, *each.copied))
      return {&*each.copied};
    if (is_sealed_for(members, *each.copied))
      sealed.push_back(&*each.copied);
  }
  // An old copy of a folder may lack what its original has acknowledged.
  const auto judges = sealed;
  std::erase_if(sealed, [&](const notice* judged) {
    return std::ranges::any_of(judges, [&](const notice* judge) {
      return judge != judged && verdict_on(*judged, *judge) != refusal::none;
    });
  });
  if (sealed.empty() || sealed.size() < majority_of(sealed.front()->members.current))
    return {};
  return sealed;
}

handover::entry handover::entry_into(const configuration& members,
                                     const std::vector<const notice*>& sources,
                                     const notice& own) const {
  const auto self = membership_in(members, own.name).self;
  entry next{{members}, own.standing, std::vector<arrived_changes>(members.members.size())};
  auto& known = next.standing;
  known.format = newest_format;
  known.retired.clear();
  if (!is_empty(own))
    carry_over_retired(own, members, known);
  else
    known.era = sources.empty() ? era{} : sources.front()->standing.era;
  for (const auto* each : sources)
    carry_over_retired(*each, members, known);
  const bool counts =
    !sources.empty() && counts_in(members, own) && !has_retired(known, self, store_of(own));
  std::erase(known.retired, retired_store{self, store_of(own)});
  if (!is_empty(own) || !sources.empty())
    known.phase = counts ? store_phase::whole : store_phase::copying;
  for (const auto* each : sources)
    if (counts || is_empty(own))
      known.sweep.number = std::max(known.sweep.number, each->standing.sweep.number);
  known.roster.clear();
  known.era.founders.clear();
  for (const auto& each : members.members) {
    if (counts)
      next.received[known.roster.size()] = copied_of(each);
    known.roster.push_back(counts ? each.store : 0);
    if (known.era.id != 0)
      known.era.founders.push_back(each.store != 0 ? no_founder : 0);
  }
  known.roster[index_of(self)] = store_of(own);
  if (decided_->epoch > members.epoch)
    next.members.successor = decided_;
  return next;
}

/// So that it need not send all that again, as a peer.
arrived_changes handover::copied_of(const member& source) const {
  const auto found = contacts_.find(source.name);
  if (found == contacts_.end())
    return {};
  const auto& heard = found->second.heard;
  const auto& position = found->second.position;
  if (!heard || position.store != source.store || store_of(*heard) != source.store)
    return {};
  return {position.after, maker_of(heard->standing, position.after)};
}

void handover::hurry() {
  for (auto& [name, each] : contacts_)
    each.is_urgent = true;
}

} // namespace onetrip

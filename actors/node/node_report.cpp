#include "actors/node/node_report.hpp"

#include "actors/text/joined.hpp"

namespace onetrip {
namespace {

std::string both(const std::string& first, const std::string& second) {
  return first + (first.empty() || second.empty() ? "" : ", and ") + second;
}

} // namespace

std::string node_report::condition() const {
  const auto stall = "has waited "
                     + std::to_string(std::chrono::ceil<std::chrono::seconds>(disk_wait).count())
                     + "s for its disk";
  return both(disk_wait.count() > 0 ? stall : "",
              core.is_linking() ? condition_of_stores() : condition_in_change());
}

std::string node_report::condition_in_change() const {
  const auto own = core.own_notice();
  const auto coming = names_of(core.coming_members());
  if (!core.is_outside() && std::ranges::count(coming, own.name) == 0)
    return "has been removed, and stays until a majority of " + joined(coming) + " has its data";
  if (own.copy.change == 0)
    return core.is_outside() ? "waits to join a cluster; see `onetrip reconfigure`"
                             : "waits to rebuild among " + joined(coming);
  return (core.is_outside() ? "is joining, and has copied "
                            : "is changing members, and has copied ")
         + std::to_string(own.copy.percent) + '%';
}

std::string node_report::remark_on_file() const {
  const auto coming = names_of(core.coming_members());
  const auto file = names_of(nodes.file);
  if (!core.stores().is_whole() || !core.is_linking())
    return {};
  if (!coming.empty())
    return "copies for a change to " + joined(coming) + ", and forgets nothing until that ends";
  return file == nodes.members ? ""
                               : "has a cluster file with " + joined(file)
                                   + ", but the members are " + joined(nodes.members);
}

std::string node_report::cause_of_timeout(const std::vector<std::string>& silent) const {
  // A write that waits for our disk has asked nobody yet.
  const bool blames_peers = core.is_serving() && !silent.empty() && disk_wait.count() == 0;
  const auto cause = both(blames_peers ? "got no answer from " + joined(silent) : "", condition());
  return "node " + nodes.name_of(self) + ' ' + (cause.empty() ? "ran out of time" : cause);
}

std::string node_report::condition_of_stores() const {
  const auto missing = links.list_unreachable([this](auto node) { return node != self; });
  const auto lack = missing.empty() ? missing : "cannot reach " + missing;
  if (!core.stores().is_whole()) {
    const bool may_be_stuck = core.stores().has_lost_too_much()
                              || (is_rebuilding() && !lack.empty() && core.may_accept_loss());
    return both(condition_of_new_store(), lack) + (may_be_stuck ? way_out() : "");
  }
  std::vector<std::string> new_stores;
  for (std::size_t index = 0; index < nodes.members.size(); ++index)
    if (const auto* heard = core.stores().heard_from(process_at(index));
        heard != nullptr && heard->standing.phase != store_phase::whole)
      new_stores.push_back(nodes.members[index]);
  const auto waiting = new_stores.empty() ? "" : "waits for " + joined(new_stores) + " to rebuild";
  auto text = both(lack, waiting);
  if (core.is_serving())
    return text;
  if (!new_stores.empty())
    return text + "; if the folder of " + joined(new_stores)
           + " is a wrong one, use the real one. Only if more than "
           + std::to_string(tolerated_crashes(nodes.members.size()))
           + " of the stores are gone for good, see `onetrip accept-loss --dry-run`";
  return text.empty() ? "is meeting its peers" : text;
}

std::string node_report::hold_up_of_upgrade() const {
  std::vector<std::string> names;
  for (std::size_t index = 0; index < nodes.members.size(); ++index)
    if (core.stores().holds_up_upgrade(process_at(index)))
      names.push_back(nodes.members[index]);
  return names.empty() ? "" : "waits for " + joined(names) + " to run release " + this_release();
}

std::string node_report::hold_up_of_forgetting() const {
  std::vector<std::string> names;
  for (std::size_t index = 0; index < nodes.members.size(); ++index)
    if (process_at(index) != self && !core.counts_on(process_at(index)))
      names.push_back(nodes.members[index]);
  const auto garbage = core.registers().garbage();
  if (names.empty() || garbage == 0)
    return {};
  return "waits for " + joined(names) + " to forget " + std::to_string(garbage)
         + (garbage == 1 ? " record" : " records");
}

status_reply node_report::status() const {
  const auto remark = both(
    condition(), core.stores().is_whole()
                   ? both(both(hold_up_of_upgrade(), hold_up_of_forgetting()), remark_on_file())
                   : "");
  return {is_serving(),
          both(remark, remark_on_certificates()),
          core.registers().size(),
          core.pending(),
          core.stores().is_whole(),
          is_rebuilding(),
          core.stores().copied_percent(),
          this_release(),
          core.stores().saved().format,
          core.registers().garbage()};
}

node_metrics node_report::metrics(node_metrics counted) const {
  counted.is_serving = is_serving();
  counted.remark = both(condition(), remark_on_certificates());
  if (nodes.tls)
    counted.certificates = nodes.tls->ends();
  counted.registers = core.registers().size();
  counted.pending_operations = core.pending();
  counted.release = this_release();
  counted.format = core.stores().saved().format;
  counted.update_collisions = core.updates().collisions();
  counted.expiries = core.expired();
  counted.records_to_forget = core.registers().garbage();
  counted.forgotten_records = core.registers().forgotten();
  counted.values = core.registers().values();
  counted.lifetimes = core.registers().timed();
  counted.reads_waited = core.reads_held_up();
  for (std::size_t index = 0; index < nodes.members.size(); ++index)
    if (const auto peer = process_at(index); peer != self)
      counted.peers.push_back({nodes.members[index], links[peer].is_up, core.lag_of(peer),
                               links[peer].release,
                               core.counts_on(peer) ? 0 : counted.records_to_forget});
  return counted;
}

std::string explain(refusal reason, const std::string& self, const std::string& peer) {
  const bool is_ours = stops_this_node(reason) || reason == refusal::own_earlier_era;
  const auto& judged = is_ours ? self : peer;
  const auto& judge = is_ours ? peer : self;
  const auto remedy =
    "; start node " + judged
    + " on the folder that served last. If that is gone or refused too, it can rebuild on "
      "an empty one while all others have theirs; keep this one until then, or writes may be lost";
  switch (reason) {
    case refusal::retired:
    case refusal::own_retired:
      return "node " + judge + " has retired the store of node " + judged
             + ", which was replaced, or absent when a loss was accepted" + remedy;
    case refusal::old_copy:
    case refusal::own_old_copy:
      return "the store of node " + judged
             + " is an old copy, or a copy has served in its place: node " + judge
             + " has had changes from that node that it lacks" + remedy;
    case refusal::outdated:
    case refusal::own_outdated:
      return "the store of node " + judged + " is an old copy, or an unfinished one: node " + judge
             + " has since forgotten deleted names that it may still hold" + remedy;
    case refusal::doubled:
    case refusal::own_doubled:
      return "node " + judge + " knows of another process that runs as node " + judged
             + "; only one may, and all nodes must have its address";
    case refusal::earlier_era:
    case refusal::own_earlier_era:
      return "the store of node " + judged + " was retired when a loss was accepted" + remedy;
    case refusal::other_era:
      return "the stores of nodes " + judge + " and " + judged
             + " come from different clusters of this name; the logs say whose store is new, "
               "and in which folder";
    case refusal::own_stray:
      return "node " + judged + " has founded a cluster of its own, but node " + judge
             + " knows it as a member of theirs; start it with that cluster's file, on its real "
               "folder or an empty one. "
               "What was written to this store is in no other";
    case refusal::own_removed:
      return "node " + judged
             + " has been removed from the cluster, and a majority of the new members, " + judge
             + " among them, has all its data. To join again, it needs an empty folder";
    case refusal::old_release:
      return "node " + judged
             + " runs an earlier release, and the cluster's upgrade is complete; run "
             + this_release() + " there, on the same folder";
    default:
      return "node " + judged + " sent a roster that makes no sense";
  }
}

std::string node_report::objection_to(const accept_loss_request& order) const {
  const auto& name = nodes.name_of(self);
  if (!core.stores().may_accept_loss())
    return "node " + name + " has lost nothing";
  if (!core.is_linking())
    return "node " + name + ' ' + condition_in_change();
  const auto lacking = absent();
  if (!core.may_accept_loss())
    return "node " + name + " lacks " + joined(lacking)
           + ", and needs a majority; start nodes in their place, on empty folders";
  auto named = order.absent;
  std::ranges::sort(named);
  if (named != lacking)
    return lacking.empty()
             ? "no node is absent; leave out --absent"
             : "node " + name + " lacks " + joined(lacking)
                 + "; to retire exactly those stores, say --absent " + joined(lacking, ",");
  if (lacking.empty() && !core.stores().has_lost_too_much())
    return "there is no loss to accept: node " + name + " is rebuilding by itself";
  return {};
}

bool node_report::is_rebuilding() const {
  return !core.stores().is_whole() && !core.is_outside()
         && (core.stores().saved().era.id != 0 || core.members().current.epoch > 0
             || core.stores().has_lost_too_much());
}

std::string node_report::condition_of_new_store() const {
  if (core.stores().has_lost_too_much())
    return "does not serve, since more than "
           + std::to_string(tolerated_crashes(nodes.members.size()))
           + " of the stores are new and writes may be gone";
  if (!is_rebuilding())
    return "waits for all nodes to meet, or to join by `onetrip reconfigure`";
  return "is rebuilding from all nodes: " + std::to_string(core.stores().copied_percent()) + '%';
}

std::vector<std::string> node_report::absent() const {
  std::vector<std::string> names;
  for (std::size_t index = 0; index < nodes.members.size(); ++index)
    if (core.stores().lacks(process_at(index)))
      names.push_back(nodes.members[index]);
  return names;
}

std::string node_report::way_out() const {
  const auto lacking = absent();
  if (lacking.empty())
    return "; start the nodes that rebuild on their real folders. Only if those are gone for good, "
           "run "
           "`onetrip accept-loss`, which may lose writes";
  return "; if its real folder is there, start it on that. Only if that and what it lacks are gone "
         "for good, run `onetrip accept-loss --absent "
         + joined(lacking, ",") + "`, which may lose writes";
}

} // namespace onetrip

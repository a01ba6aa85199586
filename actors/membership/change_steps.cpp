#include "actors/membership/change_steps.hpp"

#include "actors/text/joined.hpp"

namespace onetrip {
namespace {

/// The notices, as seen from the leading one.
class survey {
public:
  survey(const std::vector<notice>& notices, const notice& leader)
    : notices_(notices), leader_(leader), holder_(&leader) {
    for (const auto& each : notices) {
      if (each.standing.era.id != era())
        continue;
      if (const auto& next = each.members.successor; next && next->epoch > current().epoch)
        decided_ = &*next;
      if (is_whole(each) && is_member_of(current(), each)
          && each.plan_version > holder_->plan_version)
        holder_ = &each;
    }
    if (decided_ == nullptr && plan() != nullptr && plan()->is_decided)
      decided_ = &plan()->to;
  }

  const configuration& current() const { return leader_.members.current; }
  era_id era() const { return leader_.standing.era.id; }
  const change_plan* plan() const { return open_plan_of(*holder_); }

  /// The next members, once that can no longer be called off.
  const configuration* decided() const { return decided_; }

  const notice* of(const std::string& name) const {
    const auto found = std::ranges::find(notices_, name, &notice::name);
    return found != notices_.end() ? &*found : nullptr;
  }

  bool serves_in(const configuration& members, const std::string& name) const {
    const auto* node = of(name);
    return node != nullptr && node->is_serving && node->standing.era.id == era()
           && is_member_of(members, *node);
  }

  /// For a member of this epoch. One that is away has the store that the others know.
  store_id store_that_stays(const member& stays) const {
    if (const auto* node = of(stays.name); node != nullptr && has_whole_store(stays.name))
      return store_of(*node);
    return leader_.standing.roster.at(index_of(membership_in(current(), stays.name).self));
  }

  bool has_whole_store(const std::string& name) const {
    const auto* node = of(name);
    return node != nullptr && is_whole(*node) && node->standing.era.id == era()
           && is_member_of(current(), *node) && verdict_on(*node, leader_) != refusal::retired;
  }

  change_step swap_for(std::optional<change_plan> next, std::string text) const {
    std::vector<std::string> lacking;
    std::string via;
    for (const auto& each : current().members) {
      if (!serves_in(current(), each.name))
        lacking.push_back(each.name);
      else if (via.empty() || each.name == holder_->name)
        via = each.name;
    }
    if (current().members.size() - lacking.size() < majority_of(current()))
      return {step_kind::lack_majority, "it needs a majority of the members "
                                          + joined(current().names()) + ", and lacks "
                                          + joined(lacking)};
    return {step_kind::swap, std::move(text), via, {holder_->plan, std::move(next)}};
  }

private:
  const std::vector<notice>& notices_;
  const notice& leader_;
  /// Of the newest plan.
  const notice* holder_;
  const configuration* decided_ = nullptr;
};

/// The addresses of the first epoch are each node's own view, and so are not compared.
bool is_as_wanted(const configuration& members, const change_order& order) {
  return std::ranges::equal(members.members, order.wanted, [&](const auto& is, const auto& wanted) {
    return is.name == wanted.name && (members.epoch == 0 || is.address == wanted.address);
  });
}

change_step await_members(const survey& nodes, const configuration& members) {
  std::vector<std::string> late;
  std::vector<std::string> away;
  for (const auto& each : members.members)
    if (!nodes.serves_in(members, each.name))
      (nodes.of(each.name) != nullptr ? late : away).push_back(each.name);
  if (members.members.size() - away.size() < majority_of(members))
    return {step_kind::wait, "it needs a majority of the new members, and lacks " + joined(away)};
  if (!late.empty())
    return {step_kind::wait, "waiting for " + joined(late) + " to serve"};
  return {step_kind::done, away.empty() ? "" : "unreachable, and yet to follow: " + joined(away)};
}

std::string objection_to_removals(const configuration& current, const change_order& order) {
  std::vector<std::string> leaving;
  for (const auto& each : current.members)
    if (std::ranges::count(order.wanted, each.name, &member::name) == 0)
      leaving.push_back(each.name);
  auto named = order.removed;
  std::ranges::sort(named);
  // So that the same command can be run again.
  std::erase_if(named, [&](const std::string& name) {
    return current.find(name) == nullptr && current.has_left(name);
  });
  if (named == leaving)
    return {};
  if (leaving.empty())
    return "the file removes none of the members " + joined(current.names())
           + "; take those who leave out of it, or leave out --remove";
  return "the file lacks the members " + joined(leaving)
         + "; to remove exactly those, say --remove " + joined(leaving, " --remove ");
}

configuration successor_of(const configuration& current, const change_order& order) {
  configuration next{current.epoch + 1, {}, current.next_id, order.change, current.former};
  for (const auto& each : order.wanted) {
    const auto* stays = current.find(each.name);
    next.members.push_back(stays != nullptr
                             ? member{stays->id, each.name, each.address, 0, stays->joined_by}
                             : member{next.next_id, each.name, each.address, 0, order.change});
    next.next_id = process_at(index_of(next.next_id) + (stays != nullptr ? 0 : 1));
  }
  for (const auto& each : current.members)
    if (next.find(each.name) == nullptr && !next.has_left(each.name))
      next.former.insert(std::ranges::upper_bound(next.former, each.name), each.name);
  return next;
}

/// It answers, and its store can count there.
bool can_take_part(const survey& nodes, const configuration& next, const member& each) {
  const auto* node = nodes.of(each.name);
  return each.joined_by == next.change ? node != nullptr && is_empty(*node)
                                       : nodes.has_whole_store(each.name);
}

std::optional<change_step> lack_of_new_members(const survey& nodes, const configuration& next) {
  std::vector<std::string> lacking;
  for (const auto& each : next.members) {
    if (can_take_part(nodes, next, each))
      continue;
    if (each.joined_by == next.change && nodes.of(each.name) != nullptr)
      return change_step{step_kind::refuse,
                         "node " + each.name
                           + " is to join, but its store is not empty; start it on an "
                             "empty folder, with --join"};
    lacking.push_back(each.name);
  }
  if (next.members.size() - lacking.size() >= majority_of(next))
    return std::nullopt;
  return change_step{step_kind::lack_majority, "it needs a majority of the new members "
                                                 + joined(next.names()) + ", and lacks "
                                                 + joined(lacking)};
}

change_step begin_change(const survey& nodes, const change_order& order) {
  change_plan plan{successor_of(nodes.current(), order), nodes.era(), false, order.patience};
  if (index_of(plan.to.next_id) > max_node_ids)
    return {step_kind::refuse,
            "a cluster can have had at most " + std::to_string(max_node_ids) + " nodes"};
  if (auto lack = lack_of_new_members(nodes, plan.to))
    return *lack;
  return nodes.swap_for(std::move(plan), "beginning the change");
}

change_step decide_once_ready(const survey& nodes, change_plan plan, const change_order& order) {
  if (auto lack = lack_of_new_members(nodes, plan.to))
    return *lack;
  std::vector<std::string> copying;
  for (auto& each : plan.to.members) {
    const bool is_new = each.joined_by == plan.to.change;
    each.store = is_new ? 0 : nodes.store_that_stays(each);
    if (!can_take_part(nodes, plan.to, each))
      continue;
    const auto& node = *nodes.of(each.name);
    each.store = store_of(node);
    const auto copy = node.copy.change == plan.to.change ? node.copy : copy_progress{};
    if (!copy.is_ready)
      copying.push_back(each.name
                        + (copy.percent < 100 ? ' ' + std::to_string(copy.percent) + '%'
                                              : " (cannot reach enough new members)"));
  }
  if (!copying.empty())
    return {step_kind::wait, "copying: " + joined(copying)};
  plan.is_decided = true;
  plan.patience = std::max(plan.patience, order.patience);
  return nodes.swap_for(std::move(plan), "handing over");
}

std::string with_addresses(const configuration& members) {
  std::vector<std::string> words;
  words.reserve(members.members.size());
  for (const auto& each : members.members)
    words.push_back(each.name + " (" + each.address + ')');
  return joined(words);
}

change_step lack_of_members() {
  return {step_kind::lack_majority, "no node that answers has a whole store"};
}

change_step step_among(const survey& nodes, const change_order& order) {
  const auto* plan = nodes.plan();
  const auto* next = nodes.decided() != nullptr || plan == nullptr ? nodes.decided() : &plan->to;
  if (next != nullptr && !is_as_wanted(*next, order))
    return {step_kind::refuse,
            "a change to the members " + with_addresses(*next)
              + " is under way; finish it with its file"
              + (nodes.decided() != nullptr ? "" : ", or call it off with --cancel")};
  if (auto objection = objection_to_removals(nodes.current(), order); !objection.empty())
    return {step_kind::refuse, std::move(objection)};
  if (next != nullptr) {
    auto step = nodes.decided() != nullptr ? await_members(nodes, *next)
                                           : decide_once_ready(nodes, *plan, order);
    step.change = next->change;
    return step;
  }
  if (is_as_wanted(nodes.current(), order))
    return await_members(nodes, nodes.current());
  if (order.followed != 0)
    return {step_kind::refuse, "the change has been called off, or another has followed"};
  return begin_change(nodes, order);
}

} // namespace

const notice* leading_notice(const std::vector<notice>& notices) {
  // A new node that has founded a cluster by mistake is in the first epoch, with few changes.
  const auto rank = [](const notice& each) {
    return std::tuple{is_whole(each), each.standing.era.generation, each.members.current.epoch,
                      each.is_serving, each.last_change};
  };
  const auto best = std::ranges::max_element(notices, {}, rank);
  return best != notices.end() && is_whole(*best) ? &*best : nullptr;
}

change_step next_step_of(const change_order& order, const std::vector<notice>& notices) {
  const auto* leader = leading_notice(notices);
  if (leader == nullptr)
    return lack_of_members();
  for (const auto& each : notices)
    if (is_whole(each) && each.is_serving && each.standing.era.id != leader->standing.era.id)
      return {step_kind::refuse,
              "nodes " + leader->name + " and " + each.name
                + " serve different clusters of this name; new nodes must start on empty "
                  "folders, with --join"};
  if (leader->standing.format == first_format)
    return {step_kind::refuse, "not all nodes have been upgraded"};
  return step_among({notices, *leader}, order);
}

change_step next_step_to_call_off(const std::vector<notice>& notices) {
  const auto* leader = leading_notice(notices);
  if (leader == nullptr)
    return lack_of_members();
  const survey nodes{notices, *leader};
  if (nodes.decided() != nullptr)
    return {step_kind::refuse, "the change to " + joined(nodes.decided()->names())
                                 + " has been decided; let it finish, and then change back"};
  // With fewer than a majority, a plan may not show.
  auto step = nodes.swap_for(std::nullopt, "calling off the change");
  if (step.kind == step_kind::swap && nodes.plan() == nullptr)
    return {step_kind::done};
  return step;
}

} // namespace onetrip

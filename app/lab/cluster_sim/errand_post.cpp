#include "app/lab/cluster_sim/errand_post.hpp"

namespace onetrip::sim {

void errand_post::collect(std::size_t from) {
  for (auto& [to, request] : hosts_[from].core().take_errands())
    letters_.push_back({from, host_named(to), std::move(request)});
}

bool errand_post::deliver(std::size_t asker, std::size_t page_bytes) {
  auto next = take_one(asker);
  if (!next)
    return false;
  auto& asked = hosts_.at(next->asked);
  if (auto* reply = std::get_if<handover_reply>(&next->content)) {
    tamper_with(*reply);
    hosts_[asker].core().on_reply(*reply);
    return reply->page && !reply->page->entries.empty();
  }
  if (!asked.is_on() || asked.known_format() == first_format) {
    hosts_[asker].core().on_failure(name_of_host(next->asked));
    return false;
  }
  next->content = asked.core().answer(std::get<handover_request>(next->content), page_bytes);
  letters_.push_back(std::move(*next));
  return false;
}

void errand_post::lose_one(std::size_t asker) {
  if (const auto lost = take_one(asker))
    hosts_[asker].core().on_failure(name_of_host(lost->asked));
}

void errand_post::forget(std::size_t host) {
  std::erase_if(letters_, [&](const letter& each) { return each.asker == host; });
}

std::optional<errand_post::letter> errand_post::take_one(std::size_t asker) {
  auto skipped = static_cast<std::uint64_t>(std::ranges::count(letters_, asker, &letter::asker));
  if (skipped == 0)
    return std::nullopt;
  skipped = random_.below(skipped);
  const auto found = std::ranges::find_if(
    letters_, [&](const letter& each) { return each.asker == asker && skipped-- == 0; });
  auto taken = std::move(*found);
  letters_.erase(found);
  return taken;
}

void errand_post::tamper_with(handover_reply& reply) const {
  auto& theirs = reply.notice;
  if (const auto* plan = open_plan_of(theirs);
      plan != nullptr && plan->is_decided && fault_ == cluster_fault::copy_before_seal)
    theirs.members.successor = plan->to;
  if (theirs.members.successor && fault_ == cluster_fault::copy_from_one)
    theirs.members.current.epoch = theirs.members.successor->epoch,
    theirs.members.current.change = theirs.members.successor->change;
  if (!reply.page)
    return;
  std::erase_if(reply.page->entries, [&](const write_entry& each) {
    return is_of_acceptor(each.name)
             ? fault_ == cluster_fault::hand_over_without_acceptors
             : fault_ == cluster_fault::hand_over_without_tombstones && !each.value.bytes();
  });
}

} // namespace onetrip::sim

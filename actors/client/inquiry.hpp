// An operator's question or order to several nodes at once, each over a link of its own.

#pragma once

#include "actors/caf_versions/message_types.hpp"
#include "actors/links/directory.hpp"
#include "actors/net/link.hpp"
#include "actors/net/resident_actor.hpp"
#include "onetrip/client.hpp"

#include <caf/scoped_actor.hpp>

#include <map>

namespace onetrip {

template <class Reply>
struct inquiry_result {
  std::optional<Reply> reply = std::nullopt;
  /// Why there is none.
  std::string cause = "no answer in time";
  std::optional<hello> greeting = std::nullopt;
  /// The node's access rules are the cause.
  bool is_forbidden = false;
};

struct inquirer {
  caf::actor_system& system;
  const net::residence& home;
  const directory& nodes;

  /// By name. A target needs only its name and address, and one name may be empty.
  template <class Reply, class Request>
  std::map<std::string, inquiry_result<Reply>>
  ask(const std::vector<member>& targets, const Request& request, timeout_duration timeout) const {
    using clock = std::chrono::steady_clock;
    const caf::scoped_actor self{system};
    std::map<std::string, inquiry_result<Reply>> results;
    // The links that have not answered.
    std::map<caf::actor_addr, std::pair<caf::actor, inquiry_result<Reply>*>> asked;
    for (const auto& node : targets) {
      const auto link =
        net::link::dial(home.net(), nodes.route_to(node.name, node.address), caf::actor{self});
      self->monitor(link);
      self->send(link, nodes.greeting_to(node.name));
      asked.emplace(link.address(), std::pair{link, &results[node.name]});
    }

    const auto sender = [&] { return caf::actor_cast<caf::actor_addr>(self->current_sender()); };
    const auto take_answered = [&]() -> inquiry_result<Reply>* {
      const auto found = asked.extract(sender());
      if (!found)
        return nullptr;
      net::link::behind(found.mapped().first).abort("done");
      return found.mapped().second;
    };
    // A link that stays silent goes down by itself within seconds.
    const auto end = clock::now() + std::min<timeout_duration>(timeout, std::chrono::minutes{1});
    while (!asked.empty() && clock::now() < end)
      self->receive(
        [&](const hello& theirs) {
          const auto found = asked.find(sender());
          // Only now does the node take a large request.
          if (found != asked.end() && !std::exchange(found->second.second->greeting, theirs))
            self->send(found->second.first, request);
        },
        [&](const Reply& reply) {
          if (auto* result = take_answered())
            result->reply = reply;
        },
        [&](const client_reply& refused) {
          const auto* why = std::get_if<failure>(&refused.body);
          if (auto* result = why != nullptr ? take_answered() : nullptr) {
            result->cause = why->cause;
            result->is_forbidden = why->code == errc::not_allowed;
          }
        },
        [&](const caf::down_msg& down) {
          if (const auto found = asked.extract(down.source))
            found.mapped().second->cause = net::link::behind(found.mapped().first).close_reason();
        },
        caf::after(std::chrono::milliseconds{20}) >> [] {});
    for (const auto& [address, unanswered] : asked)
      net::link::behind(unanswered.first).abort("done");
    return results;
  }
};

} // namespace onetrip

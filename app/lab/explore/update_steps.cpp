#include "app/lab/explore/update_steps.hpp"

#include "messages/field_codec.hpp"

namespace onetrip::explore {
namespace {

const update_driver faithful_driver;

/// Bytes that are equal only for equal values.
struct identity {
  std::vector<char> bytes;

  template <class... Parts>
  explicit identity(const Parts&... parts) {
    (add(parts), ...);
  }

  template <class Part>
  void add(const Part& part) {
    field_writer{bytes}(part);
  }

  template <class Key, class Mapped>
  void add(const std::map<Key, Mapped>& entries) {
    add(entries.size());
    for (const auto& [key, mapped] : entries) {
      add(key);
      add(mapped);
    }
  }

  void add(const proposer& part) {
    std::apply([this](const auto&... fields) { (this->add(fields), ...); }, part.fields());
  }

  void add(const proposer::decision& part) {
    add(part.chosen);
    add(part.replies);
  }

  void add(const update_steps::finished_read& part) {
    field_writer{bytes}(part.operation, part.wanted, part.found);
  }
};

} // namespace

process_id proposer_of(const vote& message) {
  return std::visit([](const auto& each) { return each.ballot.proposer; }, message);
}

template <class Item>
update_steps::id update_steps::numbering<Item>::number(const std::vector<char>& key, Item item) {
  const auto [entry, is_new] =
    ids.try_emplace(std::string{key.begin(), key.end()}, static_cast<id>(items.size()));
  if (is_new)
    items.push_back(std::move(item));
  return entry->second;
}

update_steps::update_steps(const update_exploration& plan)
  : driver_(plan.driver != nullptr ? *plan.driver : faithful_driver), is_reduced_(plan.is_reduced) {
}

update_steps::id update_steps::intern(update_node node) {
  const auto& [promised, accepted, state] = node.acceptor;
  const identity key{node.members.self, node.updates_left, node.rounds_left,
                     promised,          accepted,          state,
                     node.proposer,     node.waiting};
  const auto number = nodes_.number(key.bytes, std::move(node));
  known_.resize(nodes_.items.size());
  return number;
}

update_steps::id update_steps::intern(message sent) {
  identity key{sent.from, sent.body.index()};
  std::visit([&](const auto& body) { key.add(body); }, sent.body);
  return messages_.number(key.bytes, std::move(sent));
}

update_steps::id update_steps::intern(value_found content) {
  const identity key{content};
  return contents_.number(key.bytes, std::move(content));
}

template <class Action>
const update_steps::step& update_steps::step_for(id local, input kind, std::uint32_t argument,
                                                 Action action) {
  const auto key = argument << 3U | static_cast<std::uint32_t>(kind);
  auto& known = known_[local];
  const auto place =
    std::ranges::lower_bound(known, key, {}, [](const auto& each) { return each.first; });
  if (place != known.end() && place->first == key)
    return *place->second;
  auto changed = node(local);
  update_outbox out;
  action(changed, out);
  const auto& result = steps_.emplace_back(finish(std::move(changed), std::move(out)));
  known.emplace(place, key, &result);
  return result;
}

update_steps::step update_steps::finish(update_node node, update_outbox out) {
  const auto self = node.members.self;
  step result;
  if (out.proposal) {
    result.sent.push_back(intern(message{self, *out.proposal}));
    const auto own = node.vote_on(*out.proposal);
    if (is_reduced_)
      driver_.on_vote(node, self, own, out);
    else
      out.vote = own;
  }
  if (out.vote && !(is_reduced_ && std::holds_alternative<refusal_message>(*out.vote)))
    result.sent.push_back(intern(message{self, *out.vote}));
  if (out.write)
    result.sent.push_back(intern(message{self, *out.write}));
  result.replies = std::move(out.replies);
  result.next = intern(std::move(node));
  return result;
}

const update_steps::step& update_steps::deliver(id local, id sent) {
  return step_for(local, input::deliver, sent, [&](update_node& node, update_outbox& out) {
    const auto& [from, body] = message_at(sent);
    if (const auto* proposed = std::get_if<proposal>(&body))
      out.vote = node.vote_on(*proposed);
    else if (const auto* read = std::get_if<finished_read>(&body))
      driver_.add(node, read->operation, read->wanted, read->found);
    else
      driver_.on_vote(node, from, std::get<vote>(body), out);
  });
}

const update_steps::step& update_steps::prepare(id local, std::uint32_t ballot_number) {
  return step_for(local, input::prepare, ballot_number, [&](update_node& node, update_outbox& out) {
    --node.rounds_left;
    out.proposal = node.proposer.prepare({ballot_number, node.members.self}, node.acceptor);
  });
}

const update_steps::step& update_steps::propose(id local) {
  return step_for(local, input::propose, 0,
                  [&](update_node& node, update_outbox& out) { driver_.propose(node, out); });
}

const update_steps::step& update_steps::give_up(id local, operation_id operation) {
  return step_for(local, input::give_up, static_cast<std::uint32_t>(operation),
                  [&](update_node& node, update_outbox& out) {
                    // Otherwise its outcome is unknown, as if it never ended.
                    if (node.proposer.effect_of(operation) == effect::none)
                      out.replies.emplace(operation, failure{errc::no_majority});
                    node.forget(operation);
                  });
}

const update_steps::step& update_steps::note_written(id local, id written) {
  return step_for(local, input::written, written, [&](update_node& node, update_outbox& out) {
    driver_.on_written(node, content(written), out);
  });
}

std::size_t update_steps::bytes() const {
  return nodes_.items.size() * 2560 + messages_.items.size() * 768 + contents_.items.size() * 256
         + steps_.size() * 160;
}

} // namespace onetrip::explore

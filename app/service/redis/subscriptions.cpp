// SUBSCRIBE and its kin.

#include "app/service/redis/local_commands.hpp"
#include "app/service/redis/login.hpp"
#include "app/service/redis/task.hpp"
#include "app/service/redis/task_commands.hpp"

namespace onetrip::redis {
namespace {

constexpr std::size_t max_subscriptions = 1024;

/// What all keys begin with that a channel or a pattern can tell of. Empty if there are none.
std::optional<std::string> prefix_of_keys(const std::string& name, bool is_pattern) {
  const auto pattern = is_pattern ? std::optional<glob>{name} : std::nullopt;
  const auto& head = pattern ? pattern->prefix() : name;
  if (head.starts_with(keyspace_channel))
    return head.substr(keyspace_channel.size(), max_name_bytes);
  for (const auto& event : {set_event, del_event, expired_event}) {
    const auto channel = std::string{keyevent_channel}.append(event.name);
    if (pattern ? pattern->matches(channel) : name == channel)
      return "";
  }
  return pattern && pattern->can_begin_with(keyspace_channel) ? std::optional<std::string>{""}
                                                              : std::nullopt;
}

/// Of several keys a client hears of those that it may read, so it needs only one.
std::string objection_to_subscription(const access_rights& rights, const std::string& prefix,
                                      bool is_pattern) {
  if (!is_pattern && !prefix.empty())
    return rights.objection_to(access_kind::read, prefix);
  return rights.readable_within(prefix).empty() ? rights.objection_to_listing(prefix) : "";
}

/// Such as "+switch-master". A node is never replaced as its own master, so they stay silent.
bool is_of_sentinel(std::string_view name) {
  return name.starts_with('+') || name.starts_with('-') || name.starts_with("[-+]")
         || name == "switch-master";
}

subscription_map& subscriptions_for(client_state& client, std::string_view command) {
  return command.starts_with('p') ? client.patterns : client.channels;
}

void confirm(reply_writer& out, std::string_view command, const std::optional<std::string>& name,
             const client_state& client) {
  out.push(3);
  out.bulk(command);
  out.value(name);
  out.count(client.subscriptions());
}

/// Confirms only once its keys are listed, so that no later change is taken for an old value.
class subscribing_task : public task {
public:
  struct wish {
    std::string name;
    std::shared_ptr<key_watch> watch;
  };

  subscribing_task(service& port, client_state& client, std::string command,
                   std::vector<wish> wishes)
    : task(port), client_(client), command_(std::move(command)), wishes_(std::move(wishes)) {}

  bool needs_majority() const override {
    return std::ranges::any_of(wishes_, [](const wish& each) { return each.watch != nullptr; });
  }

private:
  void start() override {
    shared.node.post(while_wanted([this] { go_on(); }));
  }

  // NOLINTNEXTLINE(misc-no-recursion): it only leaves a call for later
  void go_on() {
    for (const auto& [name, watch] : wishes_)
      if (watch && !watch->has_listed) {
        watch->waiters.emplace_back(
          while_wanted([this](const caf::error& error) { error ? fail(error) : go_on(); }));
        return;
      }
    for (auto& [name, watch] : wishes_) {
      if (auto& held = subscriptions_for(client_, command_)[name]; !held)
        held = std::make_shared<subscription>(client_, name, command_.starts_with('p'), watch);
      confirm(reply, command_, name, client_);
    }
    finish();
  }

  client_state& client_;
  std::string command_;
  std::vector<wish> wishes_;
};

} // namespace

task_ptr begin_subscribe(service& shared, client_state& client, request& words) {
  const bool is_pattern = words[0].starts_with('p');
  const auto names = std::span{words}.subspan(1);
  const auto& held = subscriptions_for(client, words[0]);
  const auto added = std::ranges::count_if(names, [&](auto& name) { return !held.contains(name); });
  if (names.size() > max_subscriptions
      || client.subscriptions() + static_cast<std::size_t>(added) > max_subscriptions)
    return answer_error(client, "ERR a connection may have at most 1024 subscriptions");
  std::vector<subscribing_task::wish> wishes;
  for (auto& name : names) {
    if (is_pattern && name.size() > glob::max_bytes)
      return answer_error(client, glob::too_long);
    const auto prefix = prefix_of_keys(name, is_pattern);
    if (name.size() > keyspace_channel.size() + max_name_bytes
        || (!prefix && !is_of_sentinel(name)))
      return answer_error(
        client, refusal_of("a subscription to '" + text::excerpt(name) + "'",
                           std::string{needs_messages} + ", with the events set, del and expired"));
    if (const auto objection =
          prefix ? objection_to_subscription(client.rights, *prefix, is_pattern) : "";
        !objection.empty())
      return answer_error(client, no_permission(objection));
    auto watch = prefix ? shared.watches.of(*prefix) : nullptr;
    if (prefix && !watch)
      return answer_error(client, "ERR busy: this node's subscribers follow 512 prefixes of keys");
    wishes.push_back({std::move(name), std::move(watch)});
  }
  return std::make_shared<subscribing_task>(shared, client, words[0], std::move(wishes));
}

void answer_unsubscribe(client_state& client, const request& words) {
  auto& held = subscriptions_for(client, words[0]);
  std::vector<std::string> names{words.begin() + 1, words.end()};
  if (names.empty())
    for (const auto& each : held)
      names.push_back(each.first);
  if (names.empty())
    confirm(client.out, words[0], std::nullopt, client);
  for (const auto& name : names) {
    held.erase(name);
    confirm(client.out, words[0], name, client);
  }
}

} // namespace onetrip::redis

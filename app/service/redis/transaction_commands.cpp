// WATCH, MULTI and EXEC, on one key.

#include "app/service/redis/batch_run.hpp"
#include "app/service/redis/local_commands.hpp"
#include "app/service/redis/task.hpp"

#include <utility>

namespace onetrip::redis {
namespace {

/// False if there is a second one.
bool note_only_key(transaction& pending, std::span<const std::string_view> keys) {
  if (pending.key.empty() && !keys.empty())
    pending.key = keys.front();
  return std::ranges::all_of(keys, [&](std::string_view key) { return key == pending.key; });
}

/// Why it cannot be queued; empty if it can.
std::string objection_to_queueing(transaction& pending, const command& kind, const request& words) {
  if (!fits_a_batch(kind.action))
    return refusal_of("the transaction", "has '" + words[0] + "', which is no command on one key");
  if (!note_only_key(pending, keys_in(words, kind)))
    return refusal_of("the transaction", needs_several_keys);
  if (pending.commands.size() >= transaction::max_commands
      || pending.bytes + bytes_in(words) > transaction::max_bytes)
    return std::string{transaction::too_large};
  return {};
}

/// The transaction is spoilt until the key has been seen, so none runs unguarded after an error.
class watching_task : public task {
public:
  watching_task(service& port, transaction& pending)
    : task(port), pending_(pending), was_spoilt_(std::exchange(pending.is_spoilt, true)) {}

private:
  void start() override {
    shared.node.look(pending_.key, while_wanted([this](const reading_result& found) {
                       if (!found)
                         return fail(found.error());
                       pending_.watched = found->revision;
                       pending_.is_spoilt = was_spoilt_;
                       reply.status("OK");
                       finish();
                     }));
  }

  transaction& pending_;
  bool was_spoilt_;
};

} // namespace

void answer_multi(client_state& client, const request& /*words*/) {
  if (std::exchange(client.pending.is_open, true))
    return client.out.error("ERR MULTI calls can not be nested");
  client.out.status("OK");
}

void answer_discard(client_state& client, const request& /*words*/) {
  if (!client.pending.is_open)
    return client.out.error("ERR DISCARD without MULTI");
  client.end_transaction();
  client.out.status("OK");
}

void answer_unwatch(client_state& client, const request& /*words*/) {
  client.end_transaction();
  client.out.status("OK");
}

task_ptr begin_watch(service& shared, client_state& client, request& words) {
  auto& pending = client.pending;
  if (pending.is_open)
    return answer_error(client, "ERR WATCH inside MULTI is not allowed");
  if (!note_only_key(pending, std::vector<std::string_view>{words.begin() + 1, words.end()})) {
    pending.is_spoilt = true;
    return answer_error(client, refusal_of("WATCH", needs_several_keys));
  }
  if (!pending.watched)
    return std::make_shared<watching_task>(shared, pending);
  client.out.status("OK");
  return nullptr;
}

task_ptr begin_exec(service& shared, client_state& client, request& /*words*/) {
  if (!client.pending.is_open)
    return answer_error(client, "ERR EXEC without MULTI");
  auto work = std::exchange(client.pending, {});
  if (work.is_spoilt)
    return answer_error(client, "EXECABORT Transaction discarded because of previous errors.");
  return task_for_batch(shared, client, std::move(work));
}

bool queue_for_exec(client_state& client, const command& kind, request& words) {
  auto& pending = client.pending;
  if (!pending.is_open)
    return false;
  for (const auto* name : {"exec", "discard", "multi", "watch", "quit", "reset"})
    if (kind.name == name)
      return false;
  if (const auto objection = objection_to_queueing(pending, kind, words); !objection.empty()) {
    refuse_request(client, words, objection);
    return true;
  }
  pending.bytes += bytes_in(words);
  pending.commands.push_back(std::move(words));
  client.out.status("QUEUED");
  return true;
}

void refuse_request(client_state& client, const request& words, const std::string& refusal) {
  if (text::is_word(words[0], "exec")) {
    client.end_transaction();
    return client.out.error("EXECABORT Transaction discarded because of: "
                            + refusal.substr(refusal.starts_with("ERR ") ? 4 : 0));
  }
  // Redis has no key that it cannot watch.
  const bool is_watch = text::is_word(words[0], "watch") && words.size() > 1;
  client.pending.is_spoilt |= client.pending.is_open || (is_watch && client.is_authenticated);
  client.out.error(refusal);
}

} // namespace onetrip::redis

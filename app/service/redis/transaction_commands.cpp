// WATCH, MULTI and EXEC, on one key.

#include "app/service/redis/batch_run.hpp"
#include "app/service/redis/local_commands.hpp"
#include "app/service/redis/task.hpp"

#include <utility>

namespace onetrip::redis {
namespace {

// A client may send EXEC before it has read that its WATCH failed.
constexpr std::string_view failed_watch = "an earlier WATCH on this connection that failed";

/// Why it cannot be queued; empty if it can.
std::string objection_to_queueing(transaction& pending, const command& kind, const request& words) {
  if (!fits_a_batch(kind.action))
    return refusal_of("the transaction", "has '" + words[0] + "', which is no command on one key");
  for (const auto key : keys_in(words, kind))
    if (pending.key.empty())
      pending.key = key;
    else if (key != pending.key)
      return refusal_of("the transaction", needs_several_keys);
  if (pending.commands.size() >= transaction::max_commands
      || pending.bytes + bytes_in(words) > transaction::max_bytes)
    return std::string{transaction::too_large};
  return {};
}

/// The transaction is spoilt until the key has been seen.
class watching_task : public task {
public:
  watching_task(service& port, transaction& pending, std::string key)
    : task(port), pending_(pending), key_(std::move(key)),
      spoilt_before_(std::exchange(pending.spoilt_by, failed_watch)) {}

private:
  void start() override {
    const auto asked = watched_key::clock::now();
    shared.node.look(key_, while_wanted([this, asked](const reading_result& found) {
                       if (!found)
                         return fail(found.error());
                       pending_ = {.key = key_,
                                   .watched =
                                     std::make_shared<watched_key>(key_, found->revision, asked),
                                   .spoilt_by = spoilt_before_};
                       if (!found->value)
                         shared.absent_keys.push_back(pending_.watched);
                       reply.status("OK");
                       finish();
                     }));
  }

  transaction& pending_;
  std::string key_;
  std::string_view spoilt_before_;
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
  const auto& key = pending.watched ? pending.key : words[1];
  if (std::count(words.begin() + 1, words.end(), key) != std::ssize(words) - 1) {
    refuse_request(client, words, refusal_of("WATCH", needs_several_keys));
    return nullptr;
  }
  if (!pending.watched)
    return std::make_shared<watching_task>(shared, pending, key);
  client.out.status("OK");
  return nullptr;
}

task_ptr begin_exec(service& shared, client_state& client, request& /*words*/) {
  if (!client.pending.is_open)
    return answer_error(client, "ERR EXEC without MULTI");
  auto work = std::exchange(client.pending, {});
  if (!work.spoilt_by.empty())
    return answer_error(client, "EXECABORT Transaction discarded because of "
                                  + std::string{work.spoilt_by} + '.');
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
  if (client.pending.is_open)
    client.pending.spoilt_by = "previous errors";
  else if (text::is_word(words[0], "watch") && words.size() > 1 && client.is_authenticated())
    client.pending.spoilt_by = failed_watch;
  client.out.error(refusal);
}

} // namespace onetrip::redis

#include "app/service/redis/batch_run.hpp"

#include "actors/process/error.hpp"
#include "app/service/redis/key_run.hpp"
#include "app/service/redis/login.hpp"

namespace onetrip::redis {
namespace {

class batch_run : public key_run {
public:
  batch_run(service& port, access_rights rights, transaction work)
    : key_run(port), rights_(std::move(rights)), watched_(std::move(work.watched)),
      batch_(std::make_shared<batch>(
        batch{std::move(work.commands), work.is_open, false, std::move(work.key)})) {}

  bool needs_majority() const override { return !batch_->key.empty(); }

private:
  void start() override {
    batch_->is_resp3 = reply.is_resp3;
    batch_->key.empty() ? evaluate_batch() : look(batch_->key);
  }

  void decide(const reading& found) override {
    if (watched_ && !watched_->is_unchanged(found, watched_key::clock::now())) {
      reply.null_array();
      return finish();
    }
    batch_->value = found.value;
    batch_->lifetime.reset();
    if (found.lifetime)
      batch_->lifetime = {*found.lifetime, found.date};
    evaluate_batch();
  }

  void evaluate_batch() {
    shared.node.evaluate(batch_,
                         while_wanted([this](batch_result done) { take_result(std::move(done)); }));
  }

  void take_result(batch_result done) {
    for (const auto& sha : done.invalid_scripts)
      shared.scripts.erase(sha);
    if (done.change && !is_allowed(access_kind::write, batch_->key))
      return finish();
    if (!done.wanted_key) {
      reply.bytes = std::move(done.reply);
      return conclude(std::move(done.change));
    }
    if (const auto fault = shared.node.fault_in_key(*done.wanted_key); !fault.empty())
      return fail(make_error(errc::invalid_argument, fault));
    if (!is_allowed(access_kind::read, *done.wanted_key))
      return finish();
    batch_->key = std::move(*done.wanted_key);
    look(batch_->key);
  }

  /// Writes the error if it is not.
  bool is_allowed(access_kind kind, std::string_view key) {
    const auto objection = rights_.objection_to(kind, key);
    if (!objection.empty())
      reply.error(no_permission(objection));
    return objection.empty();
  }

  access_rights rights_;
  std::shared_ptr<watched_key> watched_;
  std::shared_ptr<batch> batch_;
};

} // namespace

task_ptr task_for_batch(service& shared, client_state& client, transaction work) {
  // The user or the rules may have changed since WATCH or MULTI.
  if (!work.key.empty() && !client.rights.may_read(work.key))
    return answer_error(client,
                        no_permission(client.rights.objection_to(access_kind::read, work.key)));
  for (auto& words : work.commands) {
    if (words[0] == "eval" || words[0] == "eval_ro")
      shared.scripts.add(words[1]);
    if (!words[0].starts_with("evalsha"))
      continue;
    const auto* source = shared.scripts.find(words[1]);
    if (source == nullptr && !work.is_open)
      return answer_error(client, no_such_script);
    if (source == nullptr)
      continue;
    work.bytes += source->size();
    if (work.bytes > transaction::max_bytes)
      return answer_error(client, transaction::too_large);
    words[0] = words[0] == "evalsha" ? "eval" : "eval_ro";
    words[1] = *source;
  }
  return std::make_shared<batch_run>(shared, client.rights, std::move(work));
}

} // namespace onetrip::redis

#include "app/service/redis/batch/working_key.hpp"

#include "actors/protocol/update_rule.hpp"
#include "app/service/redis/integer.hpp"
#include "app/service/redis/read_run.hpp"

namespace onetrip::redis {

working_key::working_key(const batch& work) : work_(work), held_{{}, value::copy_of(work.value)} {
  if (work.lifetime) {
    const auto left = static_cast<std::uint64_t>(work.lifetime->term.count());
    held_.lifetime = lifetime{left, 0, left, work.lifetime->date};
  }
}

void working_key::carry_out(const command& kind, request words, reply_writer& out) {
  words[0] = kind.name;
  const auto keys = keys_in(words, kind);
  if (work_.key.empty() && !keys.empty() && !stopped_)
    stopped_ = {.reply = {}, .wanted_key = std::string{keys.front()}};
  if (std::ranges::any_of(keys, [&](std::string_view key) { return key != work_.key; }))
    stop(refusal_of("the script", needs_several_keys));
  // What follows is meant for another database.
  if (words[0] == "select" && parse_integer(words[1]).value_or(0) != 0)
    stop(refusal_of("the script or transaction", "needs further databases"));
  if (stopped_)
    return;
  if (kind.answer != nullptr) {
    const port_settings no_port;
    client_state nobody{no_port, 0, {{}, out.is_resp3}};
    kind.answer(nobody, words);
    out.bytes += nobody.out.bytes;
  } else if (is_read(kind.action)) {
    read_run run;
    run.add(kind.action, std::move(words));
    for (const std::vector one_value{held_.value.copy()}; !run.is_empty();)
      run.take(one_value, out);
  } else if (kind.action == action::del) {
    follow(single_update{erasure_if_present(), answer_whether_applied}, out);
  } else {
    follow(kind.plan(words), out);
  }
}

void working_key::follow(key_plan plan, reply_writer& out) {
  if (const auto* bad = std::get_if<bad_arguments>(&plan)) {
    out.error(bad->error);
  } else if (auto* write = std::get_if<plain_write>(&plan)) {
    update wanted{{}, update::set_value{std::move(write->value)}, update::no_lifetime{}};
    if (write->lifetime)
      wanted.lifetime = *write->lifetime;
    apply(wanted);
    out.status("OK");
  } else if (const auto* step = std::get_if<single_update>(&plan)) {
    const auto outcome = apply(step->wanted);
    if (const auto* done = std::get_if<update_done>(&outcome))
      step->answer({done->is_applied, reading_of(done->found, {}), done->number}, out);
    else
      out.error(error_in_value(std::get<failure>(outcome).code, step->adds()));
  } else if (auto wanted = std::get<key_rule>(plan)(reading_of(held_, {}), out)) {
    wanted->condition = update::always{};
    apply(*wanted);
  }
}

reply_body working_key::apply(const update& wanted) {
  auto step = step_of(wanted, held_);
  if (step.next)
    held_ = std::move(*step.next);
  return std::move(step.reply);
}

void working_key::stop(std::string_view error) {
  if (!stopped_)
    stopped_ = batch_result::of_error(error);
}

void working_key::limit_reply(const reply_writer& out) {
  if (out.bytes.size() > max_unread_bytes)
    stop(refusal_of("the script or transaction", "has a reply of more than 32 MiB"));
}

batch_result working_key::result_with(std::string reply) const {
  if (stopped_)
    return *stopped_;
  if (held_.version.step == 0)
    return {std::move(reply)};
  update change{{}, update::set_value{held_.value.copy()}};
  // A lifetime that no command has set goes on as it is, and does not begin again.
  if (!held_.lifetime)
    change.lifetime = update::no_lifetime{};
  else if (held_.lifetime->first_step > 0)
    change.lifetime =
      update::live_for{std::chrono::milliseconds(held_.lifetime->term), held_.lifetime->date};
  return {std::move(reply), std::move(change)};
}

} // namespace onetrip::redis

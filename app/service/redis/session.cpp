#include "app/service/redis/session.hpp"

#include "actors/process/error.hpp"
#include "app/service/redis/info.hpp"
#include "app/service/redis/key_run.hpp"
#include "app/service/redis/read_run.hpp"
#include "app/service/redis/request_reader.hpp"

#include <utility>

namespace onetrip::redis {
namespace {

std::size_t bytes_in(const request& words) {
  std::size_t bytes = 0;
  for (const auto& word : words)
    bytes += sizeof word + word.size();
  return bytes;
}

/// Keeps a pipeline's order by having one call to the node open at a time: a run of reads, which
/// the node carries out as if one by one, or a step of any other command.
class pipeline : public port::conversation, public std::enable_shared_from_this<pipeline> {
public:
  explicit pipeline(service& shared)
    : shared_(shared), client_{shared.settings, ++shared.sessions_begun} {}

  bool wants_input() const override { return reader_.unparsed_bytes() < limits().line_bytes; }

  void receive(std::string_view bytes) override {
    reader_.feed(bytes);
    advance();
  }

  void end_input() override {
    has_input_ended_ = true;
    advance();
  }

  std::string take_output() override {
    sending_bytes_ = 0;
    advance();
    sending_bytes_ = client_.out.bytes.size();
    return std::exchange(client_.out.bytes, {});
  }

  bool is_over() const override { return client_.is_closing; }

  bool is_held_up() const override {
    return is_over() || unread_bytes() >= (is_trusted() ? max_unread_bytes : stranger_limits.bytes);
  }

  bool is_trusted() const override { return client_.is_authenticated; }

  std::size_t held_bytes() const override {
    return reader_.held_bytes() + reads_.held_bytes() + unread_bytes() + running_bytes_
           + (next_ ? bytes_in(next_->words) : 0);
  }

private:
  struct turn {
    request words;
    admission verdict;
  };

  const request_limits& limits() const { return is_trusted() ? client_limits : stranger_limits; }

  std::size_t unread_bytes() const { return sending_bytes_ + client_.out.bytes.size(); }

  void advance() {
    while (!is_waiting_ && !is_held_up() && take_turn()) {
    }
    outage_.clear();
  }

  /// False if there is nothing to do until more arrives.
  bool take_turn() {
    gather_reads();
    if (!reads_.is_empty())
      read();
    else if (next_)
      carry_out(std::exchange(next_, std::nullopt).value());
    else if (!reader_.fault().empty())
      close_with("ERR Protocol error: " + reader_.fault());
    else if (has_input_ended_)
      client_.is_closing = true;
    else
      return false;
    return true;
  }

  /// Stops at the first request that is no read, since it may change how the rest are taken.
  void gather_reads() {
    while (!next_ && !reads_.is_full()) {
      auto words = reader_.next(limits());
      if (!words)
        return;
      auto verdict = judge(*words);
      if (verdict.admitted != nullptr && is_read(verdict.admitted->action))
        reads_.add(verdict.admitted->action, std::move(*words));
      else
        next_ = {std::move(*words), std::move(verdict)};
    }
  }

  /// Keys are checked here, so that a bad one fails neither its neighbours nor half of a DEL.
  admission judge(const request& words) {
    auto verdict = admit(words, client_);
    if (verdict.admitted != nullptr)
      for (const auto& key : keys_in(words, *verdict.admitted))
        if (const auto fault = shared_.node.fault_in_key(key); !fault.empty())
          return {nullptr, "ERR " + describe(make_error(errc::invalid_argument, fault))};
    return verdict;
  }

  void carry_out(turn taken) {
    auto words = std::move(taken.words);
    const auto& verdict = taken.verdict;
    if (verdict.is_final)
      return close_with(verdict.refusal);
    if (verdict.admitted == nullptr)
      return client_.out.error(verdict.refusal);
    const auto kind = verdict.admitted->action;
    if (kind == action::local)
      verdict.admitted->answer(client_, words);
    else if (kind == action::info)
      info(std::move(words));
    else if (kind == action::inspect_key || kind == action::change_key)
      run_on_key(*verdict.admitted, std::move(words));
    else if (!outage_.empty())
      client_.out.error(outage_);
    else if (kind == action::del)
      del(std::make_shared<deletion>(deletion{std::move(words)}));
    else
      scan(words);
  }

  void read() {
    if (!outage_.empty())
      return reads_.fail(outage_, client_.out);
    shared_.node.read_in_order(reads_.next_names(),
                               await([this](const read_in_order_result& values) {
                                 if (values)
                                   reads_.take(*values, client_.out);
                                 else
                                   reads_.fail(note_failure(values.error()), client_.out);
                               }));
  }

  void run_on_key(const command& kind, request words) {
    const auto bytes = bytes_in(words);
    words[0] = kind.name;
    auto plan = kind.plan(words);
    if (const auto* bad = std::get_if<bad_arguments>(&plan))
      return client_.out.error(bad->error);
    if (!outage_.empty())
      return client_.out.error(outage_);
    if (auto* write = std::get_if<plain_write>(&plan))
      return set(std::move(words[1]), std::move(*write));
    running_bytes_ = bytes;
    running_ =
      std::make_shared<key_run>(shared_.node, std::move(words[1]), client_.out.is_resp3,
                                await([this](const key_run::result& reply) { end_run(reply); }));
    if (auto* step = std::get_if<single_update>(&plan))
      running_->start(std::move(*step));
    else
      running_->start(std::get<key_rule>(std::move(plan)));
  }

  void end_run(const key_run::result& reply) {
    running_.reset();
    running_bytes_ = 0;
    if (reply)
      client_.out.bytes += *reply;
    else
      fail(reply.error());
  }

  void set(std::string name, plain_write write) {
    shared_.node.write(std::move(name), std::move(write.value), write.lifetime,
                       await([this](const write_result& done) {
                         done ? client_.out.status("OK") : fail(done.error());
                       }));
  }

  struct deletion {
    request words;
    std::size_t place = 1;
    std::size_t erased = 0;
  };

  // NOLINTBEGIN(misc-no-recursion): each call only starts an operation that completes later
  void del(const std::shared_ptr<deletion>& job) {
    if (job->place == job->words.size())
      return client_.out.count(job->erased);
    shared_.node.apply(job->words[job->place++], erasure_if_present(), shared_.node.timeout(),
                       await([this, job](const update_result& done) {
                         if (!done && done.error() == errc::needs_upgrade)
                           return del_before_upgrade(job);
                         if (!done)
                           return fail_deletion(*job, done.error());
                         job->erased += done->is_applied ? 1U : 0U;
                         del(job);
                       }));
  }

  /// A key that is read as absent needs no write: its deletion takes effect at that read.
  void del_before_upgrade(const std::shared_ptr<deletion>& job) {
    const auto& name = job->words[job->place - 1];
    shared_.node.read_in_order({name}, await([this, job](const read_in_order_result& values) {
                                 if (!values)
                                   return fail_deletion(*job, values.error());
                                 values->at(0) ? erase(job) : del(job);
                               }));
  }

  void erase(const std::shared_ptr<deletion>& job) {
    shared_.node.write(job->words[job->place - 1], std::nullopt, std::nullopt,
                       await([this, job](const write_result& done) {
                         if (!done)
                           return fail_deletion(*job, done.error());
                         ++job->erased;
                         del(job);
                       }));
  }
  // NOLINTEND(misc-no-recursion)

  /// Any other error would say that nothing was changed.
  void fail_deletion(const deletion& job, const caf::error& error) {
    fail(job.erased == 0 ? error
                         : make_error(errc::outcome_unknown,
                                      "DEL deleted " + std::to_string(job.erased)
                                        + " of its keys, and then met " + describe(error)));
  }

  void scan(const request& words) {
    auto parsed = parse_scan(words, shared_.cursors);
    if (const auto* error = std::get_if<std::string>(&parsed))
      return client_.out.error(*error);
    const auto& asked = std::get<scan_request>(parsed);
    shared_.node.list({asked.pattern.prefix(), asked.after, asked.count},
                      await([this, asked](list_result page) {
                        page ? answer_scan(asked, std::move(*page)) : fail(page.error());
                      }));
  }

  void answer_scan(const scan_request& asked, name_page page) {
    std::erase_if(page.names, [&](const std::string& name) {
      return !asked.wants_strings || !asked.pattern.matches(name);
    });
    client_.out.array(2);
    client_.out.bulk(std::to_string(page.next ? shared_.cursors.add(std::move(*page.next)) : 0));
    client_.out.array(page.names.size());
    for (const auto& name : page.names)
      client_.out.bulk(name);
  }

  void info(request words) {
    shared_.node.measure(await([this, words = std::move(words)](const node_metrics& node) {
      client_.out.verbatim(info_text(words, shared_.settings, node));
    }));
  }

  void fail(const caf::error& error) {
    // The write may yet take effect, so no later command could keep its place behind it.
    if (error == errc::outcome_unknown)
      return close_with(note_failure(error));
    client_.out.error(note_failure(error));
  }

  /// Returns the error reply.
  std::string note_failure(const caf::error& error) {
    auto reply = "ERR " + describe(error);
    if (error == errc::no_majority)
      outage_ = reply;
    return reply;
  }

  void close_with(std::string_view error) {
    client_.out.error(error);
    client_.is_closing = true;
  }

  /// Holds the pipeline up until the node calls the result, which runs `handle` if the connection
  /// is still there.
  template <class Handler>
  struct resumption {
    std::weak_ptr<pipeline> owner;
    Handler handle;

    template <class Result>
    void operator()(Result result) const {
      if (const auto self = owner.lock()) {
        self->is_waiting_ = false;
        handle(std::move(result));
        self->advance();
        self->wake();
      }
    }
  };

  template <class Handler>
  resumption<Handler> await(Handler handle) {
    is_waiting_ = true;
    return {weak_from_this(), std::move(handle)};
  }

  service& shared_;
  client_state client_;
  request_reader reader_;
  read_run reads_;
  /// The request behind `reads_`.
  std::optional<turn> next_;
  std::shared_ptr<key_run> running_;
  /// Of its request, which it may keep for another attempt.
  std::size_t running_bytes_ = 0;
  /// After "no majority", the reply to all that has queued up, which would else time out in turn.
  std::string outage_;
  std::size_t sending_bytes_ = 0;
  bool is_waiting_ = false;
  bool has_input_ended_ = false;
};

} // namespace

std::shared_ptr<port::conversation> begin_session(service& shared) {
  return std::make_shared<pipeline>(shared);
}

port::server_limits port_limits(const port_settings& settings) {
  return {settings.max_connections, "-ERR max number of clients reached\r\n"};
}

} // namespace onetrip::redis

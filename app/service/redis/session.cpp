#include "app/service/redis/session.hpp"

#include "actors/process/error.hpp"
#include "app/service/redis/key_run.hpp"
#include "app/service/redis/login.hpp"
#include "app/service/redis/read_run.hpp"
#include "app/service/redis/request_reader.hpp"
#include "app/service/redis/task_commands.hpp"

#include <utility>

namespace onetrip::redis {
namespace {

/// Keeps a pipeline's order by having one call to the node open at a time: a run of reads, which
/// the node carries out as if one by one, or any other command.
class pipeline : public port::conversation, public std::enable_shared_from_this<pipeline> {
public:
  explicit pipeline(service& shared)
    : shared_(shared), client_{shared.settings, ++shared.counts.connections} {
    shared_.clients.insert(&client_);
    reset_login(client_);
  }

  pipeline(const pipeline&) = delete;
  pipeline& operator=(const pipeline&) = delete;
  ~pipeline() override { shared_.clients.erase(&client_); }

  void open() {
    client_.wake = [owner = weak_from_this()] {
      if (const auto self = owner.lock()) {
        self->advance();
        self->wake();
      }
    };
  }

  port::certificate_need begin_tls() override {
    client_.has_tls = true;
    reset_login(client_);
    return certificate_need_of(shared_.settings);
  }

  void take_certificate(const std::vector<std::string>& names) override {
    client_.certificate = names;
    reset_login(client_);
  }

  bool wants_input() const override { return reader_.unparsed_bytes() < limits().line_bytes; }

  void receive(std::string_view bytes) override {
    shared_.counts.bytes_in += bytes.size();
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
    shared_.counts.bytes_out += sending_bytes_;
    return std::exchange(client_.out.bytes, {});
  }

  bool is_over() const override { return client_.is_closing; }

  bool is_held_up() const override {
    return is_over() || unread_bytes() >= (is_trusted() ? max_unread_bytes : stranger_limits.bytes);
  }

  bool is_trusted() const override { return client_.is_authenticated(); }

  std::size_t held_bytes() const override {
    return reader_.held_bytes() + reads_.held_bytes() + unread_bytes() + running_bytes_
           + client_.pending.bytes + client_.channels.size() * subscription::bytes_of_channel
           + client_.patterns.size() * subscription::bytes_of_pattern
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
    else if (has_input_ended_ || (uses_keys_ && shared_.sentinel.sends_clients_on))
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
      shared_.counts.commands += verdict.admitted != nullptr ? 1U : 0U;
      if (verdict.admitted != nullptr && is_read(verdict.admitted->action)
          && !client_.pending.is_open)
        reads_.add(verdict.admitted->action, std::move(*words));
      else
        next_ = {std::move(*words), std::move(verdict)};
    }
  }

  /// Keys are checked here, so that a bad one fails neither its neighbours nor half of a DEL.
  admission judge(const request& words) {
    auto verdict = admit(words, client_);
    if (verdict.admitted == nullptr)
      return verdict;
    const auto use = least_access_for(verdict.admitted->action);
    for (const auto key : keys_in(words, *verdict.admitted)) {
      if (const auto fault = shared_.node.fault_in_key(key); !fault.empty())
        return {nullptr, "ERR " + describe(make_error(errc::invalid_argument, fault))};
      if (const auto objection = client_.rights.objection_to(use, key); !objection.empty())
        return {nullptr, no_permission(objection)};
    }
    return verdict;
  }

  /// Only a command's plan shows whether it reads too, and only a script's run whether it writes.
  access_kind least_access_for(action kind) const {
    if (!is_write(kind))
      return access_kind::read;
    return kind == action::change_key && !client_.pending.is_open ? access_kind::write
                                                                  : access_kind::update;
  }

  void carry_out(turn taken) {
    auto words = std::move(taken.words);
    const auto& verdict = taken.verdict;
    if (verdict.is_final)
      return close_with(verdict.refusal);
    if (verdict.admitted == nullptr)
      return refuse_request(client_, words, verdict.refusal);
    const auto& kind = *verdict.admitted;
    words[0] = kind.name;
    if (queue_for_exec(client_, kind, words))
      return;
    if (kind.answer != nullptr)
      return kind.answer(client_, words);
    // EXEC takes the transaction along.
    const auto bytes = bytes_in(words) + client_.pending.bytes;
    if (kind.plan != nullptr)
      return run_on_key(kind.plan(words), std::move(words[1]), bytes);
    if (auto begun = kind.begin(shared_, client_, words))
      run(std::move(begun), bytes);
  }

  void read() {
    uses_keys_ = true;
    if (!outage_.empty())
      return reads_.fail(outage_, client_.out);
    shared_.node.read_in_order(reads_.next_names(),
                               await([this](const read_in_order_result& values) {
                                 if (!values)
                                   return reads_.fail(note_failure(values.error()), client_.out);
                                 for (const auto& value : *values)
                                   ++(value ? shared_.counts.hits : shared_.counts.misses);
                                 reads_.take(*values, client_.out);
                               }));
  }

  void run_on_key(key_plan plan, std::string&& key, std::size_t bytes) {
    if (const auto* bad = std::get_if<bad_arguments>(&plan))
      return client_.out.error(bad->error);
    if (!std::holds_alternative<plain_write>(plan) && !client_.rights.may_read(key))
      return client_.out.error(
        no_permission(client_.rights.objection_to(access_kind::update, key)));
    if (auto* step = std::get_if<single_update>(&plan))
      return run(task_for(shared_, std::move(key), std::move(*step)), bytes);
    if (auto* rule = std::get_if<key_rule>(&plan))
      return run(task_for(shared_, std::move(key), std::move(*rule)), bytes);
    uses_keys_ = true;
    if (!outage_.empty())
      return client_.out.error(outage_);
    auto& write = std::get<plain_write>(plan);
    shared_.node.write(std::move(key), std::move(write.value), write.lifetime,
                       await([this](const write_result& done) {
                         done ? client_.out.status("OK") : fail(done.error());
                       }));
  }

  void run(task_ptr begun, std::size_t bytes) {
    if (begun->needs_majority()) {
      uses_keys_ = true;
      if (!outage_.empty())
        return client_.out.error(outage_);
    }
    running_bytes_ = bytes;
    running_ = std::move(begun);
    running_->begin(client_.out.is_resp3, await([this](const task::result& reply) {
                      running_.reset();
                      running_bytes_ = 0;
                      if (reply)
                        client_.out.bytes += *reply;
                      else
                        fail(reply.error());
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
  task_ptr running_;
  /// Of its request, which it may keep for another attempt.
  std::size_t running_bytes_ = 0;
  /// After "no majority", the reply to all that has queued up, which would else time out in turn.
  std::string outage_;
  std::size_t sending_bytes_ = 0;
  bool is_waiting_ = false;
  bool has_input_ended_ = false;
  /// Unlike a connection to a Sentinel, or of a monitor.
  bool uses_keys_ = false;
};

} // namespace

std::shared_ptr<port::conversation> begin_session(service& shared) {
  auto made = std::make_shared<pipeline>(shared);
  made->open();
  return made;
}

port::server_limits port_limits(const port_settings& settings) {
  return {settings.max_connections, "-ERR max number of clients reached\r\n"};
}

} // namespace onetrip::redis

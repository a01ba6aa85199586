#include "actors/node/node_actor.hpp"

#include "actors/caf_versions/message_types.hpp"
#include "actors/links/client_batches.hpp"
#include "actors/links/request_book.hpp"
#include "actors/node/node_log.hpp"
#include "actors/process/alarm.hpp"
#include "actors/storage/disk_thread.hpp"

namespace onetrip {
namespace {

/// A client behind a link, or else an actor of this program.
struct return_address {
  caf::actor link;
  caf::response_promise promise = {};
};

struct caller {
  return_address address;
  request_kind kind;
  alarm::time_point since;
};

/// Leads messages to a `node_core`, and its output to the disk and to the links that have room.
class node_actor : public net::resident_actor {
public:
  node_actor(caf::actor_config& config, std::shared_ptr<net::network> net, node_settings settings)
    : resident_actor(config, std::move(net)), settings_(std::move(settings)) {
    settings_.window->metrics = [this] { return metrics(); };
  }

  const char* name() const override { return "onetrip.node"; }

  caf::behavior make_behavior() override {
    set_down_handler([this](const caf::down_msg& down) { on_down(down); });
    if (settings_.store)
      disk_.emplace(std::move(settings_.store), [self = own_handle()](const std::string& failure) {
        caf::anon_send(self, caf::put_atom_v, failure);
      });
    return {
      // "when WRITE is received", "when READ is received" and "when STATE is received".
      [this](const write_batch& batch) {
        from_peer([&](auto peer) { core_.on_write(peer, batch); });
      },
      [this](read_batch& batch) {
        from_peer([&](auto peer) { drop_unless(core_.on_read(peer, std::move(batch)), peer); });
      },
      [this](const state_batch& batch) {
        from_peer([&](auto peer) { core_.on_state(peer, batch); });
      },
      // Lists.
      [this](list_query& query) {
        from_peer(
          [&](auto peer) { drop_unless(core_.on_list_query(peer, std::move(query)), peer); });
      },
      [this](const list_answer& answer) {
        from_peer([&](auto peer) { core_.on_list_answer(peer, answer); });
      },
      // The links' own messages.
      [this](const write_receipt& receipt) {
        from_peer([&](auto peer) { core_.on_receipt(peer, receipt); });
      },
      [this](const stamp& theirs) { from_peer([&](auto peer) { on_stamp(peer, theirs); }); },
      [this](const hello& theirs) { on_hello(theirs); },
      // Clients.
      [this](request_batch& batch) { accept_all(batch); },
      [this](named_request& request) {
        accept(request, {nullptr, make_response_promise()}, clock().now());
      },
      [this](status_request) {
        if (is_sender_admitted())
          make_response_promise().deliver(status());
      },
      [this](const accept_loss_request& order) {
        if (is_sender_admitted())
          make_response_promise().deliver(accept_loss(order));
      },
      [this](caf::put_atom, const std::string& failure) { on_disk_done(failure); },
      [this](caf::open_atom) { dial_all(); },
      [this](caf::connect_atom, process_id peer) { dial(peer); },
      [this](caf::flush_atom) { flush(); },
      [this](caf::tick_atom) { on_alarm(); },
    };
  }

  void on_exit() override {
    stop_serving("it stopped");
    disk_.reset();
    settings_.store.reset();
    settings_.window->metrics = nullptr;
    settings_.forwarder = nullptr;
  }

private:
  /// Drops what comes from a stranger, or from a link that has been replaced.
  template <class Handler>
  void from_peer(Handler handle) {
    const auto peer = links_.node_behind(caf::actor_cast<caf::actor_addr>(current_sender()));
    if (!peer || !links_[*peer].is_up || end_)
      return;
    last_heard_[index_of(*peer)] = clock().now();
    handle(*peer);
    plan_flush();
  }

  /// A request may arrive right behind a hello that was refused.
  bool is_sender_admitted() {
    const auto* link = net::link::behind(current_sender());
    return link == nullptr || link->is_trusted();
  }

  void drop_unless(bool is_within_limits, process_id peer) {
    if (!is_within_limits)
      net::link::behind(links_[peer].link).abort("it asks more than it takes answers");
  }

  void on_stamp(process_id peer, const stamp& theirs) {
    core_.on_stamp(peer, theirs);
    close_refused_links();
  }

  void close_refused_links() {
    for (std::size_t index = 0; index < nodes().members.size(); ++index) {
      const auto peer = process_at(index);
      const auto reason = core_.stores().refusal_of(peer);
      if (reason == refusal::own_retired || reason == refusal::own_old_copy)
        return stop_serving(report().explain(reason, peer));
      if (reason != refusal::none)
        hang_up(peer, report().explain(reason, peer));
    }
  }

  void hang_up(process_id peer, const std::string& reason) {
    if (links_[peer].link)
      net::link::behind(links_[peer].link).say_goodbye(reason);
    links_[peer].is_up = false;
    links_[peer].failure = reason;
    core_.link_down(peer);
  }

  named_reply accept_loss(const accept_loss_request& order) {
    if (auto objection = end_.value_or(report().objection_to(order)); !objection.empty())
      return failure({}, errc::invalid_argument, std::move(objection));
    log_.say("an operator accepted the loss of what the stores that are linked lack");
    core_.accept_loss();
    close_refused_links();
    plan_flush();
    return {};
  }

  void accept_all(request_batch& batch) {
    if (!is_sender_admitted())
      return;
    const auto now = clock().now();
    core_.registers().prefetch(batch.entries);
    for (auto& request : batch.entries)
      accept(request, {caf::actor_cast<caf::actor>(current_sender())}, now);
  }

  void accept(named_request& request, return_address address, alarm::time_point now) {
    plan_flush();
    const auto refuse = [&](errc code, std::string cause) {
      meter_.note_error(code);
      reply_to(address, failure(request, code, std::move(cause)));
    };
    if (end_)
      return refuse(errc::process_down, "node " + own_name() + " is down: " + *end_);
    if (auto fault = fault_in(request, nodes().members); !fault.empty())
      return refuse(errc::invalid_argument, std::move(fault));
    if (const auto owner = required_node(request, nodes().members);
        owner && owner != settings_.self)
      return forward(std::move(request), address);
    const auto weight = weight_of(request);
    if (auto lack = book_.lack_of_room(weight); !lack.empty())
      return refuse(errc::busy, "at node " + own_name() + ", " + lack);
    if (request.is_impatient && !core_.is_serving())
      return refuse(errc::no_majority, "node " + own_name() + ' ' + report().condition());
    const operation_id id{book_.add(weight, {std::move(address), request.kind, now},
                                    deadline_after(request.timeout, now))};
    core_.submit(id, std::move(request));
    set_alarm();
  }

  void forward(named_request request, return_address& address) const {
    if (address.link)
      any_caf::deliver(caf::actor_cast<caf::strong_actor_ptr>(settings_.forwarder),
                       caf::make_message_id(), std::move(request),
                       caf::actor_cast<caf::strong_actor_ptr>(address.link));
    else
      address.promise.delegate(settings_.forwarder, std::move(request));
  }

  void reply_to(return_address& address, named_reply&& reply) {
    if (address.link)
      replies_.add(address.link, std::move(reply));
    else
      address.promise.deliver(std::move(reply));
  }

  /// The flush queues behind what is already in the mailbox, so all of that shares its batches.
  void plan_flush() {
    if (!std::exchange(is_flush_planned_, true))
      send(this, caf::flush_atom_v);
  }

  void flush() {
    is_flush_planned_ = false;
    if (end_)
      return replies_.send_all();
    deliver_replies();
    save();
    replies_.send_all();
    for (std::size_t index = 0; index < nodes().members.size(); ++index) {
      const auto peer = process_at(index);
      while (core_.has_messages(peer) && net::link::behind(links_[peer].link).has_room())
        for (auto& message : core_.take_messages(peer, max_batch_bytes))
          std::visit([&](auto& content) { send_to(peer, std::move(content)); }, message);
    }
    log_.note_news(report());
  }

  template <class Message>
  void send_to(process_id peer, Message message) {
    meter_.note_sent(message);
    send(links_[peer].link, std::move(message));
  }

  /// All that comes in while the disk is busy shares the next commit.
  void save() {
    while (auto next = core_.take_commit()) {
      if (disk_) {
        meter_.note_commit(next->records.size());
        saving_since_ = clock().now();
        return disk_->save(std::move(*next));
      }
      core_.on_saved();
      deliver_replies();
    }
  }

  void on_disk_done(const std::string& failure) {
    if (!failure.empty())
      return stop_serving(settings_.store_name + ' ' + failure);
    meter_.note_sync(clock().now() - std::exchange(saving_since_, std::nullopt).value());
    core_.on_saved();
    plan_flush();
  }

  /// For good. The actor stays, to tell those who ask.
  void stop_serving(const std::string& cause) {
    if (end_)
      return;
    deliver_replies();
    end_ = cause;
    while (const auto id = book_.due(alarm::time_point::max())) {
      auto reply = core_.give_up(operation_id{*id});
      if (reply.error != static_cast<std::uint8_t>(errc::outcome_unknown))
        reply.error = static_cast<std::uint8_t>(errc::process_down);
      reply.cause = "node " + own_name() + " is down: " + cause;
      answer(*id, std::move(reply), clock().now());
    }
    replies_.send_all();
    for (std::size_t index = 0; index < nodes().members.size(); ++index)
      hang_up(process_at(index), "node " + own_name() + " is down: " + cause);
    settings_.window->end.set_value(cause);
  }

  void deliver_replies() {
    auto ended = core_.advance();
    const auto now = clock().now();
    for (auto& [id, reply] : ended)
      answer(static_cast<std::uint64_t>(id), std::move(reply), now);
  }

  void answer(std::uint64_t id, named_reply&& reply, alarm::time_point now) {
    auto asker = book_.take(id);
    meter_.note_reply(asker.kind, reply, now - asker.since);
    reply_to(asker.address, std::move(reply));
  }

  void on_alarm() {
    const auto now = clock().now();
    alarm_.ring(now);
    deliver_replies(); // what has ended cannot be given up
    while (const auto id = book_.due(now)) {
      auto reply = core_.give_up(operation_id{*id});
      // A node that is cut off cannot know that nothing has changed.
      if (reply.error == static_cast<std::uint8_t>(errc::no_change) && !core_.is_serving())
        reply.error = static_cast<std::uint8_t>(errc::no_majority);
      if (reply.error != static_cast<std::uint8_t>(errc::no_change))
        reply.cause = report().cause_of_timeout(silent_since(book_.find(*id)->since));
      answer(*id, std::move(reply), now);
    }
    plan_flush();
    set_alarm();
  }

  void set_alarm() {
    if (const auto time = alarm_.set(book_.next_time(), clock()))
      scheduled_send(this, *time, caf::tick_atom_v);
  }

  /// One side of each pair dials, so that there is never a choice between two links.
  void dial_all() {
    for (auto index = index_of(settings_.self) + 1; index < nodes().members.size(); ++index)
      dial(process_at(index));
    plan_flush();
  }

  void dial(process_id peer) {
    if (!end_)
      links_.dial(*this, net(), peer, nodes().greeting(own_name(), nodes().name_of(peer)));
  }

  void on_hello(const hello& theirs) {
    auto* link = net::link::behind(current_sender());
    if (link == nullptr)
      return;
    const auto handle = caf::actor_cast<caf::actor>(current_sender());
    const auto dialled = links_.node_behind(handle.address());
    const auto peer = find_member(nodes().members, theirs.from);
    auto objection =
      end_ ? "node " + own_name() + " is down: " + *end_ : nodes().mismatch_in(theirs, own_name());
    if (objection.empty() && (dialled || !theirs.from.empty()))
      objection = nodes().objection_to(theirs, link->peer_identity(), settings_.self, dialled);
    if (!objection.empty()) {
      if (peer && peer != settings_.self && !dialled && !links_[*peer].is_up)
        note_failure(*peer, objection);
      return link->say_goodbye(objection);
    }
    link->trust(max_cluster_frame_bytes, !peer);
    if (!dialled)
      send(handle, nodes().greeting(own_name(), theirs.from));
    if (peer)
      adopt(*peer, handle);
  }

  void adopt(process_id peer, const caf::actor& link) {
    const auto former = std::exchange(links_[peer], {link, true, {}}).link;
    if (former != link)
      monitor(link);
    if (former && former != link)
      net::link::behind(former).abort("a newer link replaced it");
    send(link, core_.link_up(peer));
    plan_flush();
  }

  void on_down(const caf::down_msg& down) {
    const auto peer = links_.drop(down.source);
    if (!peer)
      return;
    core_.link_down(*peer);
    note_failure(*peer, links_[*peer].failure);
    if (*peer > settings_.self)
      delayed_send(this, redial_interval, caf::connect_atom_v, *peer);
    plan_flush();
  }

  void note_failure(process_id peer, const std::string& reason) {
    links_[peer].failure = reason;
    log_.note_failure(peer, reason);
  }

  std::vector<std::string> silent_since(alarm::time_point time) const {
    std::vector<std::string> names;
    for (std::size_t index = 0; index < last_heard_.size(); ++index)
      if (links_[process_at(index)].is_up && last_heard_[index] < time)
        names.push_back(nodes().members[index]);
    return names;
  }

  status_reply status() const {
    return end_ ? status_reply{false, "is down: " + *end_, 0, 0, true} : report().status();
  }

  node_metrics metrics() const {
    auto result = report().metrics(meter_.counted());
    if (end_) {
      result.is_serving = false;
      result.remark = status().remark;
    }
    return result;
  }

  node_report report() const {
    const auto wait = saving_since_ ? clock().now() - *saving_since_ : std::chrono::seconds{0};
    return {nodes(), settings_.self, core_, links_, std::chrono::floor<std::chrono::seconds>(wait)};
  }

  const directory& nodes() const { return settings_.nodes; }
  const std::string& own_name() const { return nodes().name_of(settings_.self); }

  node_settings settings_;
  node_core& core_ = *settings_.core;
  std::optional<storage::disk_thread> disk_;
  std::optional<alarm::time_point> saving_since_;
  /// Why it serves no more.
  std::optional<std::string> end_;
  node_meter& meter_ = settings_.window->meter;
  node_log log_{settings_.nodes, settings_.log};
  node_links links_{settings_.nodes};
  request_book<caller> book_;
  client_batches<reply_batch> replies_;
  /// By peer.
  std::vector<alarm::time_point> last_heard_{settings_.nodes.members.size()};
  onetrip::alarm alarm_;
  bool is_flush_planned_ = false;
};

} // namespace

caf::actor spawn_node(net::residence& home, caf::actor_system& system, node_settings settings) {
  return home.spawn<node_actor>(system, std::move(settings));
}

} // namespace onetrip

#include "actors/cluster/node_actor.hpp"

#include "actors/cluster/node_core.hpp"
#include "actors/cluster/node_links.hpp"
#include "actors/cluster/request_book.hpp"
#include "actors/process/alarm.hpp"
#include "messages/remote_serialization.hpp"

#include <random>

namespace onetrip {
namespace {

incarnation draw_incarnation() {
  std::random_device device;
  return std::uniform_int_distribution<incarnation>{1}(device);
}

struct caller {
  caf::response_promise promise;
  alarm::time_point since;
};

/// Leads messages to a `node_core`, and its output to the links that have room.
class node_actor : public net::resident_actor {
public:
  node_actor(caf::actor_config& config, std::shared_ptr<net::network> net, node_settings settings)
    : resident_actor(config, std::move(net)), settings_(std::move(settings)),
      core_({settings_.self, nodes().members.size()}, incarnation_) {}

  const char* name() const override { return "onetrip.node"; }

  caf::behavior make_behavior() override {
    set_down_handler([this](const caf::down_msg& down) { on_down(down); });
    return {
      // "when WRITE is received", "when READ is received" and "when STATE is received".
      [this](const write_batch& batch) {
        from_peer([&](auto peer) { core_.on_write(peer, batch); });
      },
      [this](read_batch& batch) { from_peer([&](auto peer) { on_read(peer, std::move(batch)); }); },
      [this](const state_batch& batch) {
        from_peer([&](auto peer) { core_.on_state(peer, batch); });
      },
      // The links' own messages.
      [this](const write_receipt& receipt) {
        from_peer([&](auto peer) { core_.on_receipt(peer, receipt); });
      },
      [this](const roster& theirs) {
        from_peer([&](auto peer) { core_.on_roster(peer, theirs); });
      },
      [this](const hello& theirs) { on_hello(theirs); },
      // Clients.
      [this](named_request& request) {
        if (is_sender_admitted())
          accept(std::move(request));
      },
      [this](status_request) {
        if (is_sender_admitted())
          make_response_promise().deliver(status_reply{core_.is_serving(), condition(),
                                                       core_.registers().size(), core_.pending()});
      },
      [this](caf::open_atom) { dial_all(); },
      [this](caf::connect_atom, process_id peer) { dial(peer); },
      [this](caf::flush_atom) { flush(); },
      [this](caf::tick_atom) { on_alarm(); },
    };
  }

  void on_exit() override {
    deliver_replies();
    while (const auto id = book_.due(alarm::time_point::max())) {
      auto reply = core_.give_up(operation_id{*id});
      if (reply.error != static_cast<std::uint8_t>(errc::outcome_unknown))
        reply.error = static_cast<std::uint8_t>(errc::process_down);
      reply.cause = "node " + own_name() + " stopped";
      book_.take(*id).promise.deliver(std::move(reply));
    }
    settings_.forwarder = nullptr;
  }

private:
  /// Drops what comes from a stranger, or from a link that has been replaced.
  template <class Handler>
  void from_peer(Handler handle) {
    const auto peer = links_.node_behind(caf::actor_cast<caf::actor_addr>(current_sender()));
    if (!peer || !links_[*peer].is_up)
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

  void on_read(process_id peer, read_batch batch) {
    if (!core_.on_read(peer, std::move(batch)))
      net::link::behind(links_[peer].link).abort("it asks more than it takes answers");
  }

  void accept(named_request request) {
    auto promise = make_response_promise();
    const auto refuse = [&](errc code, std::string cause) {
      promise.deliver(failure(request, code, std::move(cause)));
    };
    if (auto fault = fault_in(request, nodes().members); !fault.empty())
      return refuse(errc::invalid_argument, std::move(fault));
    if (const auto owner = required_node(request, nodes().members);
        owner && owner != settings_.self) {
      promise.delegate(settings_.forwarder, std::move(request));
      return;
    }
    if (auto lack = book_.lack_of_room(request); !lack.empty())
      return refuse(errc::busy, "at node " + own_name() + ", " + lack);
    if (request.is_impatient && !core_.is_serving())
      return refuse(errc::no_majority, "node " + own_name() + ' ' + condition());
    if (request.kind == request_kind::watch && request.epoch != core_.epoch())
      request.kind = request_kind::read; // what it has seen was of another cluster
    const operation_id id{
      book_.add(request, {promise, clock().now()}, deadline_after(request.timeout, clock()))};
    core_.submit(id, std::move(request));
    plan_flush();
    set_alarm();
  }

  /// The flush queues behind what is already in the mailbox, so all of that shares its batches.
  void plan_flush() {
    if (!std::exchange(is_flush_planned_, true))
      send(this, caf::flush_atom_v);
  }

  void flush() {
    is_flush_planned_ = false;
    deliver_replies();
    for (std::size_t index = 0; index < nodes().members.size(); ++index) {
      const auto peer = process_at(index);
      while (core_.has_messages(peer) && net::link::behind(links_[peer].link).has_room())
        for (auto& message : core_.take_messages(peer, batch_bytes))
          std::visit([&](auto& content) { send(links_[peer].link, std::move(content)); }, message);
    }
    if (std::exchange(was_serving_, core_.is_serving()) != core_.is_serving())
      log(core_.is_serving() ? "serving" : "not serving: it " + condition());
  }

  void deliver_replies() {
    for (auto& [id, reply] : core_.advance()) {
      reply.epoch = core_.epoch();
      book_.take(static_cast<std::uint64_t>(id)).promise.deliver(std::move(reply));
    }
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
        reply.cause = cause_of_timeout(book_.find(*id)->since);
      book_.take(*id).promise.deliver(std::move(reply));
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
    links_.dial(*this, net(), peer,
                nodes().greeting(own_name(), nodes().name_of(peer), incarnation_));
  }

  void on_hello(const hello& theirs) {
    auto* link = net::link::behind(current_sender());
    if (link == nullptr)
      return;
    const auto handle = caf::actor_cast<caf::actor>(current_sender());
    const auto dialled = links_.node_behind(handle.address());
    const auto peer = find_member(nodes().members, theirs.from);
    auto refusal = nodes().mismatch_in(theirs, own_name());
    if (refusal.empty() && (dialled || !theirs.from.empty()))
      refusal = admit(theirs, *link, dialled);
    if (!refusal.empty()) {
      if (peer && peer != settings_.self && !dialled && !links_[*peer].is_up)
        note_failure(*peer, refusal);
      return link->say_goodbye(refusal);
    }
    link->trust(max_cluster_frame_bytes, !peer);
    if (!dialled)
      send(handle, nodes().greeting(own_name(), theirs.from, incarnation_));
    if (peer)
      adopt(*peer, handle);
  }

  /// Links a peer to the core, or says why not.
  std::string admit(const hello& theirs, const net::link& link, std::optional<process_id> dialled) {
    const auto peer = find_member(nodes().members, theirs.from);
    if (!peer || (dialled ? peer != dialled : *peer >= settings_.self))
      return "node " + own_name() + " expects no link from '" + theirs.from + "' here";
    if (nodes().tls && link.peer_identity() != net::identity_of_node(theirs.from))
      return "the certificate of '" + link.peer_identity() + "' is not that of node " + theirs.from;
    if (!core_.link_up(*peer, theirs.incarnation))
      return "node " + theirs.from + " has restarted and lost its memory, so node " + own_name()
             + " refuses it; to use it again, stop all nodes and start an empty cluster";
    return {};
  }

  void adopt(process_id peer, const caf::actor& link) {
    const auto former = std::exchange(links_[peer], {link, true, {}}).link;
    if (former != link)
      monitor(link);
    if (former && former != link)
      net::link::behind(former).abort("a newer link replaced it");
    logged_failures_.erase(peer);
    log("linked to node " + nodes().name_of(peer));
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

  /// Redials fail five times a second, so only a new reason is logged.
  void note_failure(process_id peer, const std::string& reason) {
    links_[peer].failure = reason;
    if (std::exchange(logged_failures_[peer], reason) != reason)
      log("no link to node " + nodes().name_of(peer) + ": " + reason);
  }

  std::string cause_of_timeout(alarm::time_point since) const {
    std::string silent;
    for (std::size_t index = 0; index < last_heard_.size(); ++index)
      if (core_.is_serving() && links_[process_at(index)].is_up && last_heard_[index] < since)
        silent += (silent.empty() ? "got no answer from " : ", ") + nodes().members[index];
    const auto lack = condition();
    const auto cause = silent + (silent.empty() || lack.empty() ? "" : ", and ") + lack;
    return "node " + own_name() + ' ' + (cause.empty() ? "ran out of time" : cause);
  }

  /// What this node lacks, to follow its name; empty if nothing.
  std::string condition() const {
    const auto missing =
      links_.list_unreachable([this](auto node) { return node != settings_.self; });
    auto lack = missing.empty() ? missing : "cannot reach " + missing;
    if (core_.is_formed())
      return lack;
    return "waits for all nodes to meet" + (lack.empty() ? lack : ", and " + lack);
  }

  void log(const std::string& line) const {
    if (settings_.log)
      settings_.log(line);
  }

  const directory& nodes() const { return settings_.nodes; }
  const std::string& own_name() const { return nodes().name_of(settings_.self); }

  node_settings settings_;
  incarnation incarnation_ = draw_incarnation();
  node_core core_;
  node_links links_{settings_.nodes};
  request_book<caller> book_;
  /// By peer.
  std::vector<alarm::time_point> last_heard_{settings_.nodes.members.size()};
  onetrip::alarm alarm_;
  bool is_flush_planned_ = false;
  bool was_serving_ = false;
  std::map<process_id, std::string> logged_failures_;
};

} // namespace

caf::actor spawn_node(net::residence& home, caf::actor_system& system, node_settings settings) {
  return home.spawn<node_actor>(system, std::move(settings));
}

} // namespace onetrip

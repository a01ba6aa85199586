#pragma once

#include "actors/caf_versions/proxy.hpp"
#include "actors/net/network.hpp"

#include <caf/actor.hpp>

#include <deque>
#include <set>

namespace onetrip::net {

/// The handle of an actor at the other end of a connection. Sends, requests and monitors work as
/// they do for a local actor, and what comes back reaches one local actor with the link as sender.
///
/// It goes down with `exit_reason::kill` after a goodbye, and else as `remote_link_unreachable`.
class link : public any_caf::proxy, public connection::handler {
public:
  using failure_callback = std::function<void(const std::string&)>;

  /// From any thread. Messages may be sent at once.
  static caf::actor dial(const std::shared_ptr<network>& net, dial_settings settings,
                         const caf::actor& receiver);

  /// Returns the port. `on_failure` hears of connections that close before they send a message.
  static std::uint16_t listen(const std::shared_ptr<network>& net, const listen_settings& settings,
                              const caf::actor& receiver,
                              const failure_callback& on_failure = nullptr);

  /// Null if the handle is of another kind of actor.
  static link* behind(const caf::strong_actor_ptr& handle);

  static link& behind(const caf::actor& handle);

  link(caf::actor_config& config, std::shared_ptr<network> net, caf::strong_actor_ptr receiver);

  /// Valid once the link is down.
  const std::string& close_reason() const { return close_reason_; }

  /// From any thread. What arrives later goes to `receiver`.
  void redirect(const caf::actor& receiver);

  /// From any thread. Sends what is queued first.
  void say_goodbye(std::string reason);

  /// From any thread.
  void abort(std::string reason);

  /// The rest is for the network's thread. See `connection`.
  void trust(std::size_t max_frame_bytes, bool throttles);
  bool is_trusted() const { return is_trusted_; }
  std::vector<std::string> peer_names() const;

  /// False while earlier messages are queued; the receiver then gets a `flush_atom` once they are
  /// gone.
  bool has_room();

private:
  void carry(caf::mailbox_element_ptr message) override;
  bool on_frame(std::span<const char> frame, std::uint8_t wire) override;
  bool next_frame(std::vector<char>& out, std::uint8_t wire) override;
  void dial_again_in_version_1() override;
  void on_close(const std::string& reason, bool is_orderly) override;

  static caf::actor make(const std::shared_ptr<network>& net,
                         const caf::strong_actor_ptr& receiver);
  std::shared_ptr<connection::handler> as_handler();
  void on_network_thread(std::function<void()> job);
  void push(caf::mailbox_element_ptr message);
  void bounce(const caf::strong_actor_ptr& sender, caf::message_id response) const;

  std::shared_ptr<network> network_;
  caf::strong_actor_ptr receiver_;
  /// Of a link that this side has dialled.
  dial_settings route_;
  /// Null once closed.
  std::shared_ptr<connection> connection_;
  /// Not yet serialised, so that their values are still shared.
  std::deque<caf::mailbox_element_ptr> queue_;
  /// The ids of the responses that the receiver still awaits.
  std::set<std::uint64_t> awaited_;
  bool is_trusted_ = false;
  bool owes_flush_ = false;
  failure_callback on_failure_;
  std::string close_reason_;
  bool is_orderly_ = false;
};

} // namespace onetrip::net

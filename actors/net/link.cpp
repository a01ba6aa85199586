#include "actors/net/link.hpp"

#include "actors/net/wire.hpp"

#include <caf/actor_system.hpp>
#include <caf/mailbox_element.hpp>
#include <caf/make_actor.hpp>

namespace onetrip::net {

caf::actor link::make(const std::shared_ptr<network>& net, const caf::strong_actor_ptr& receiver) {
  auto& system = *receiver->home_system;
  caf::actor_config config;
  return caf::make_actor<link, caf::actor>(system.next_actor_id(), system.node(), &system, config,
                                           net, receiver);
}

caf::actor link::dial(const std::shared_ptr<network>& net, dial_settings settings,
                      const caf::actor& receiver) {
  auto handle = make(net, caf::actor_cast<caf::strong_actor_ptr>(receiver));
  auto& made = behind(handle);
  made.route_ = std::move(settings);
  made.on_network_thread(
    [&made] { made.connection_ = made.network_->dial(made.route_, made.as_handler()); });
  return handle;
}

std::uint16_t link::listen(const std::shared_ptr<network>& net, const listen_settings& settings,
                           const caf::actor& receiver, const failure_callback& on_failure) {
  return net->listen(settings, [weak = std::weak_ptr{net}, on_failure,
                                receiver = caf::actor_cast<caf::strong_actor_ptr>(receiver)](
                                 std::shared_ptr<connection> accepted) {
    const auto handle = make(weak.lock(), receiver);
    auto& made = behind(handle);
    made.connection_ = std::move(accepted);
    made.on_failure_ = on_failure;
    return made.as_handler();
  });
}

link* link::behind(const caf::strong_actor_ptr& handle) {
  return handle ? dynamic_cast<link*>(handle->get()) : nullptr;
}

link& link::behind(const caf::actor& handle) {
  return dynamic_cast<link&>(*caf::actor_cast<caf::abstract_actor*>(handle));
}

link::link(caf::actor_config& config, std::shared_ptr<network> net, caf::strong_actor_ptr receiver)
  : any_caf::proxy(config), network_(std::move(net)), receiver_(std::move(receiver)) {}

void link::redirect(const caf::actor& receiver) {
  on_network_thread([this, receiver] {
    if (connection_)
      receiver_ = caf::actor_cast<caf::strong_actor_ptr>(receiver);
  });
}

void link::say_goodbye(std::string reason) {
  on_network_thread([this, reason = std::move(reason)] {
    if (connection_)
      connection_->say_goodbye(reason);
  });
}

void link::abort(std::string reason) {
  on_network_thread([this, reason = std::move(reason)] {
    if (connection_)
      connection_->abort(reason);
  });
}

void link::trust(std::size_t max_frame_bytes, bool throttles) {
  is_trusted_ = true;
  if (connection_)
    connection_->trust(max_frame_bytes, throttles);
}

std::vector<std::string> link::peer_names() const {
  return connection_ ? connection_->peer_names() : std::vector<std::string>{};
}

bool link::has_room() {
  owes_flush_ = !queue_.empty();
  return connection_ && queue_.empty();
}

void link::carry(caf::mailbox_element_ptr message) {
  if (network_->is_this_thread())
    return push(std::move(message));
  const auto shared = std::make_shared<caf::mailbox_element_ptr>(std::move(message));
  on_network_thread([this, shared] { push(std::move(*shared)); });
}

bool link::on_frame(std::span<const char> frame, std::uint8_t wire) {
  auto message = decode(frame, wire);
  if (!message)
    return false;
  on_failure_ = nullptr;
  if (message->mid.is_response())
    awaited_.erase(message->mid.integer_value());
  message->sender = ctrl();
  receiver_->enqueue(std::move(message), nullptr);
  return true;
}

bool link::next_frame(std::vector<char>& out, std::uint8_t wire) {
  while (!queue_.empty()) {
    const auto message = std::move(queue_.front());
    queue_.pop_front();
    if (queue_.empty() && std::exchange(owes_flush_, false))
      any_caf::deliver(receiver_, caf::make_message_id(), caf::flush_atom_v);
    if (encode(*message, wire, out))
      return true;
  }
  return false;
}

void link::dial_again_in_version_1() {
  route_.wires = {1, 1};
  connection_ = network_->dial(route_, as_handler());
}

void link::on_close(const std::string& reason, bool is_orderly) {
  close_reason_ = reason;
  is_orderly_ = is_orderly;
  connection_ = nullptr;
  queue_.clear();
  for (const auto response : std::exchange(awaited_, {}))
    bounce(receiver_, caf::make_message_id(response));
  receiver_ = nullptr;
  if (on_failure_)
    std::exchange(on_failure_, nullptr)(reason);
  kill_proxy(nullptr,
             is_orderly ? caf::exit_reason::kill : caf::exit_reason::remote_link_unreachable);
}

/// The connection keeps its link alive until it closes.
std::shared_ptr<connection::handler> link::as_handler() {
  return {std::make_shared<caf::strong_actor_ptr>(ctrl()), this};
}

void link::on_network_thread(std::function<void()> job) {
  if (network_->is_this_thread())
    job();
  else
    network_->post([keep_alive = caf::strong_actor_ptr{ctrl()}, job = std::move(job)] { job(); });
}

void link::push(caf::mailbox_element_ptr message) {
  if (!connection_) {
    if (message->mid.is_request())
      bounce(message->sender, message->mid.response_id());
    return;
  }
  if (message->mid.is_request())
    awaited_.insert(message->mid.response_id().integer_value());
  queue_.push_back(std::move(message));
  connection_->wake();
}

void link::bounce(const caf::strong_actor_ptr& sender, caf::message_id response) const {
  // Before a goodbye, the other side has answered each request that it acted on.
  const auto error = is_orderly_ ? caf::sec::request_receiver_down : caf::sec::socket_disconnected;
  if (sender)
    any_caf::deliver(sender, response, caf::make_error(error));
}

} // namespace onetrip::net

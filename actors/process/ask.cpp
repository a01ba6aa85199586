#include "actors/process/ask.hpp"

#include <caf/attachable.hpp>

namespace onetrip {
namespace {

/// Unlike a monitor, it reaches a response handler, and needs nothing of the asker's behavior.
class answer_at_exit : public caf::attachable {
public:
  /// CAF's own tokens have small numbers.
  static constexpr std::size_t token_type = 0x6f6e6574;

  answer_at_exit(caf::actor_addr asker, caf::message_id response, const void* key)
    : asker_(std::move(asker)), response_(response), key_(key) {}

  void actor_exited(const caf::error& /*reason*/, any_caf::executor* /*unit*/) override {
    if (const auto asker = untyped(asker_))
      any_caf::deliver(asker, response_, caf::make_error(caf::sec::socket_disconnected));
  }

  bool matches(const token& what) override {
    return what.subtype == token_type && what.ptr == key_;
  }

private:
  caf::actor_addr asker_;
  caf::message_id response_;
  const void* key_;
};

struct exit_watch {
  explicit exit_watch(caf::strong_actor_ptr watched) : receiver(std::move(watched)) {}
  exit_watch(const exit_watch&) = delete;
  exit_watch& operator=(const exit_watch&) = delete;
  ~exit_watch() { receiver->get()->detach({answer_at_exit::token_type, this}); }

  caf::strong_actor_ptr receiver;
};

} // namespace

bool open_request::watch(caf::local_actor& self, const caf::strong_actor_ptr& receiver) {
  if (receiver->get()->getf(caf::abstract_actor::is_terminated_flag)) {
    any_caf::deliver(self.ctrl(), response_id(), caf::make_error(caf::sec::request_receiver_down));
    return false;
  }
  watch_ = std::make_shared<exit_watch>(receiver);
  receiver->get()->attach(
    std::make_unique<answer_at_exit>(self.address(), response_id(), watch_.get()));
  return true;
}

} // namespace onetrip

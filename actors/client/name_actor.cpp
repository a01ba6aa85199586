#include "actors/client/name_actor.hpp"

#include "actors/process/error.hpp"

#include <caf/actor_system.hpp>
#include <caf/typed_event_based_actor.hpp>

#include <list>

namespace onetrip {
namespace {

class name_actor : public register_actor::base {
public:
  name_actor(caf::actor_config& config, named_client target, caf::actor server)
    : register_actor::base(config), target_(std::move(target)), server_(std::move(server)) {}

  const char* name() const override { return "onetrip.name"; }

  behavior_type make_behavior() override {
    set_down_handler([this](const caf::down_msg& down) { quit(down.reason); });
    monitor(server_);
    return {
      [this](const read_request& request) -> caf::result<read_reply> {
        const auto then = [this, open = note_open(errc::process_down)](read_result got) {
          got ? answer(open, read_reply{std::move(*got)}) : answer(open, got.error());
        };
        target_.read(this, then, request.timeout);
        return caf::delegated<read_reply>{};
      },
      [this](write_request& request) -> caf::result<write_reply> {
        const auto then = [this, open = note_open(errc::outcome_unknown)](const write_result& got) {
          got ? answer(open, write_reply{}) : answer(open, got.error());
        };
        if (request.value)
          target_.write(this, std::move(*request.value), then, request.timeout);
        else
          target_.erase(this, then, request.timeout);
        return caf::delegated<write_reply>{};
      },
    };
  }

  void on_exit() override {
    for (auto& [promise, code] : std::exchange(open_, {}))
      promise.deliver(make_error(code, "the name's actor stopped"));
  }

private:
  /// Each with its error if this actor ends first.
  using open_requests = std::list<std::pair<caf::response_promise, errc>>;

  open_requests::iterator note_open(errc at_exit) {
    return open_.emplace(open_.end(), make_response_promise(), at_exit);
  }

  template <class Reply>
  void answer(open_requests::iterator request, Reply reply) {
    request->first.deliver(std::move(reply));
    open_.erase(request);
  }

  named_client target_;
  caf::actor server_;
  open_requests open_;
};

} // namespace

register_actor spawn_name_actor(const named_client& target, const caf::strong_actor_ptr& server) {
  return caf::actor_cast<register_actor>(
    server->home_system->spawn<name_actor>(target, caf::actor_cast<caf::actor>(server)));
}

} // namespace onetrip

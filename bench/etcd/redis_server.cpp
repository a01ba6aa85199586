#include "app/text/words.hpp"
#include "bench/etcd/contender.hpp"

namespace onetrip::bench {
namespace {

/// One Redis, which syncs each write before it answers, as our nodes do.
class redis_server : public contender {
public:
  redis_server(const comparison_setup& common, const scenario& load,
               const std::filesystem::path& place)
    : contender(common, load, place, 1) {}

  std::string name() const override { return "Redis"; }

  command_line client_command() const override { return redis_client_command(); }

private:
  command_line node_command(const node& which) const override {
    return {setup().programs.redis,
            "--bind",
            "127.0.0.1",
            "--port",
            std::to_string(which.client_port.number()),
            "--dir",
            folder(),
            "--save",
            "",
            "--appendonly",
            "yes",
            "--appendfsync",
            "always"};
  }

  node_state state_of(const node& which) const override {
    const auto info = ask_port(which.client_port.number(), "INFO\r\nQUIT\r\n");
    return {text::mentions(info, "\nloading:0"), false, sum_of(info, "total_commands_processed:")};
  }
};

} // namespace

std::unique_ptr<contender> make_redis_server(const comparison_setup& setup, const scenario& plan,
                                             const std::filesystem::path& folder) {
  return std::make_unique<redis_server>(setup, plan, folder);
}

} // namespace onetrip::bench

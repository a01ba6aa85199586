#include "actors/supervisor/worker.hpp"

#include "app/cli/commands.hpp"
#include "app/cli/values.hpp"
#include "app/service/cluster/child.hpp"

#include <iostream>

namespace onetrip::cli {
namespace {

struct worker_flags {
  net::address listen{"127.0.0.1", 7301};
  std::string tls;
  bool is_insecure = false;
  /// It is one process of one run. Workers start these themselves.
  bool is_once = false;
};

exit_code work(const worker_flags& flags) {
  const net::listen_settings settings{flags.listen, net::load_tls(flags.tls, net::worker_identity),
                                      flags.is_insecure};
  const auto announce = [&](std::uint16_t port) {
    std::cout << "listening on " << net::address{flags.listen.host, port}.spelling() << std::endl;
  };
  if (flags.is_once) {
    run_host(settings, announce);
    return exit_code::done;
  }
  stop_collecting_children();
  run_worker(settings, announce,
             [&] { return start_host(flags.listen.host, flags.tls, flags.is_insecure); });
  throw std::runtime_error{"the worker's actor died"};
}

} // namespace

command worker_command() {
  const auto flags = std::make_shared<worker_flags>();
  return {"worker",
          "Run experiments' processes on this host, for `run --workers`",
          "onetrip worker --listen 127.0.0.1:7301",
          {{"--listen", "ADDR", "Where to listen (default 127.0.0.1:7301)",
            [flags](const std::string& text) { flags->listen = parse_address(text); }},
           tls_flag(flags->tls),
           insecure_flag(flags->is_insecure),
           switch_flag("--once", "", flags->is_once)},
          [flags] { return work(*flags); }};
}

} // namespace onetrip::cli

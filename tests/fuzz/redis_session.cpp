// Three clients send any commands, leave at any moment, and meet failures of the node. Each gets
// only whole replies, and is still answered in the end.
// Sources: app/service/redis/*.cpp app/service/redis/batch/*.cpp app/text/quoting.cpp
// Sources: actors/process/error.cpp actors/protocol/update_rule.cpp

#include "app/service/redis/commands.hpp"
#include "tests/fuzz/redis_input.hpp"
#include "tests/support/request_splits.hpp"
#include "tests/support/scripted_port.hpp"

namespace {

using namespace onetrip;

redis::request any_request(test::fuzz_choices& choose) {
  const auto& kind = redis::all_commands()[choose.below(redis::all_commands().size())];
  const auto bar = kind.name.find('|');
  redis::request words{std::string{kind.name.substr(0, bar)}};
  if (bar != std::string_view::npos)
    words.emplace_back(kind.name.substr(bar + 1));
  const auto count =
    choose.below(4) == 0 ? choose.below(7) : static_cast<std::size_t>(std::abs(kind.arity));
  while (words.size() < count)
    words.emplace_back(
      choose.below(8) == 0
        ? choose.take(choose.below(20))
        : choose.one_of({"k", "l", "0", "1", "3", "-1", "*", "demo", "nx", "px", "sync", "KEA",
                         "notify-keyspace-events", "__keyspace@0__:k", "__keyevent@0__:del", "+x",
                         "return redis.call('incr', 'k')", "return 1",
                         "e0e1f9fabfc9d4800c877a703b823ac0578ff8db"}));
  return words;
}

void answer_watcher(test::scripted_backend& node, test::fuzz_choices& choose) {
  if (node.watchers.empty())
    return;
  name_change change{std::string{choose.one_of({"k", "l"})}, {}};
  if (choose.below(2) == 0)
    change.now = {"v", std::chrono::milliseconds{choose.below(256)}};
  node.watchers.extract(node.watchers.begin())
    .mapped()(choose.below(4) == 0 ? changes_result{make_error(errc::no_majority)}
                                   : name_changes{{change}, true});
}

} // namespace

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  test::fuzz_choices choose{{data, size}};
  test::scripted_port port;
  auto& node = port.node;
  port.shared.settings.allows_flush = true;
  std::array clients{redis::begin_session(port.shared), redis::begin_session(port.shared),
                     redis::begin_session(port.shared)};
  while (!choose.rest.empty()) {
    auto& client = clients.at(choose.below(clients.size()));
    const auto step = choose.below(16);
    if (step == 0 || client->is_over()) {
      client = redis::begin_session(port.shared);
    } else if (step == 1) {
      node.failures = {{std::string{choose.one_of({"", "look k", "update k", "list ", "read k"})},
                        static_cast<errc>(1 + choose.below(8))}};
    } else if (step == 2) {
      node.metrics.is_serving = choose.below(2) == 0;
      port.shared.tick();
    } else if (step == 3) {
      answer_watcher(node, choose);
    } else if (step < 8 && !node.open_calls.empty()) {
      node.answer_next();
    } else {
      client->receive(test::encoded(any_request(choose)));
    }
    test::count_replies(client->take_output());
  }
  for (const auto& client : clients) {
    client->receive("RESET\r\nECHO last\r\n");
    // No command takes more answers than there are watches, and each was bytes of the input.
    for (std::size_t round = 0; !client->is_over(); ++round) {
      port.answer_all();
      if (client->take_output().ends_with("+RESET\r\n$4\r\nlast\r\n"))
        break;
      test::require(round <= size);
      port.shared.tick();
      for (auto& [prefix, then] : std::exchange(node.watchers, {}))
        then(name_changes{{}, true});
    }
  }
  return 0;
}

// Uses the whole interface of release 9ab6110, which must go on compiling and running. Never edit
// it. Usage: program CLUSTER_FILE, for a cluster whose only node is `a`.

#include <caf/event_based_actor.hpp>
#include <onetrip/onetrip.hpp>

#include <future>
#include <iostream>

namespace {

constexpr std::chrono::minutes patient{5};

void expect(bool is_true, int line = __builtin_LINE()) {
  if (!is_true)
    throw std::runtime_error{"line " + std::to_string(line) + " does not hold"};
}

/// Runs `begin(self, then)` in an actor, and gives what `then` gets.
template <class Result, class Begin>
Result from_an_actor(caf::actor_system& system, Begin begin) {
  const auto result = std::make_shared<std::promise<Result>>();
  system.spawn(
    [result](caf::event_based_actor* self, const Begin& call) {
      call(self, [result](Result got) { result->set_value(std::move(got)); });
    },
    begin);
  return result->get_future().get();
}

bool holds(const onetrip::read_result& result, const std::optional<std::string>& expected) {
  return result && *result == expected;
}

void use_a_register(caf::actor_system& system, onetrip::algorithm which) {
  const auto processes = onetrip::local_register::spawn(system, {5, 1, which});
  expect(processes && processes->size() == 5);
  const onetrip::client writer = processes->at(0);
  const onetrip::client reader = processes->at(3);
  expect(holds(reader.read(patient), std::nullopt));
  expect(static_cast<bool>(from_an_actor<onetrip::write_result>(
    system, [&](auto* self, auto then) { writer.write(self, "a", then, patient); })));
  processes->crash(0);
  expect(holds(from_an_actor<onetrip::read_result>(
                 system, [&](auto* self, auto then) { reader.read(self, then, patient); }),
               "a"));
  const onetrip::write_result refused = reader.write("b", onetrip::timeout_duration{patient});
  expect(!refused && onetrip::errc_of(refused.error()) == onetrip::errc::not_the_writer);
  expect(refused.error() == onetrip::errc::not_the_writer);
  expect(onetrip::describe(onetrip::make_error(onetrip::errc::busy)) == "busy");
}

void use_names(caf::actor_system& system, const onetrip::register_set& names) {
  const onetrip::named_client flag = names.at("flags/x");
  expect(static_cast<bool>(flag.write("on", patient)));
  onetrip::watcher changes = flag.watch();
  expect(holds(changes.next(patient), "on"));

  const onetrip::list_result page = names.list({"flags/", "", onetrip::max_page_names}, patient);
  expect(page && page->names == std::vector<std::string>{"flags/x"} && !page->next);
  const onetrip::read_in_order_result values = names.read_in_order({"flags/x", "y"}, patient);
  expect(values && values->at(0) == "on" && !values->at(1));
  expect(static_cast<bool>(from_an_actor<onetrip::list_result>(
    system, [&](auto* self, auto then) { names.list(self, {}, then, patient); })));
  expect(static_cast<bool>(from_an_actor<onetrip::read_in_order_result>(
    system, [&](auto* self, auto then) { names.read_in_order(self, {"y"}, then, patient); })));

  expect(static_cast<bool>(from_an_actor<onetrip::write_result>(
    system, [&](auto* self, auto then) { flag.erase(self, then, patient); })));
  expect(holds(from_an_actor<onetrip::read_result>(
                 system, [&](auto* self, auto then) { changes.next(self, then, patient); }),
               std::nullopt));
  expect(static_cast<bool>(flag.erase(patient)));
  expect(!names.at(std::string(onetrip::max_name_bytes + 1, 'n')).read());
}

void use_a_cluster(caf::actor_system& system, const char* file) {
  const auto loaded = onetrip::cluster_config::load(file);
  expect(static_cast<bool>(loaded));
  const onetrip::cluster_config config{
    loaded->name, {{"a", loaded->nodes.at(0).address, "", ""}}, loaded->tls, loaded->data};
  const auto node = onetrip::node::start(system, config, "a", {"", false, nullptr, {}, false});
  const auto cluster = onetrip::cluster::connect(system, config, {"a"});
  expect(node && cluster);
  use_names(system, *node);
  use_names(system, *cluster);

  const onetrip::node_status status = cluster->status(patient).at(0);
  expect(status.name == "a" && status.state == onetrip::node_status::condition::serving);
  const onetrip::node_metrics metrics = node->metrics();
  expect(metrics.is_serving && metrics.peers.empty()
         && metrics.operation_duration_seconds.contains("write"));
  expect(!cluster->accept_loss({"nobody"}, patient));
}

} // namespace

int main(int count, char** arguments) try {
  expect(count == 2);
  caf::actor_system_config config;
  caf::actor_system system{config};
  using enum onetrip::algorithm;
  for (const auto which : {abd, abd_fast, figure1, figure2, cumulative})
    use_a_register(system, which);
  use_a_cluster(system, arguments[1]);
  std::cout << "all holds\n";
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}

// Processes on CAF nodes that `caf::io` joins. The other nodes run the example of docs/library.md.

#include "app/lab/experiment/summary.hpp"
#include "onetrip/onetrip.hpp"
#include "onetrip/supervisor.hpp"
#include "tests/support/background.hpp"
#include "tests/support/contains.hpp"
#include "tests/support/recorder.hpp"
#include "tests/support/typed_requests.hpp"
#include "tests/support/wait_until.hpp"

#include <boost/test/unit_test.hpp>
#include <caf/event_based_actor.hpp>
#include <caf/io/middleman.hpp>

#include <csignal>
#include <future>

namespace onetrip::test {
BOOST_AUTO_TEST_SUITE(actors_process_caf_nodes)

using namespace std::chrono_literals;

struct example_node {
  explicit example_node(const std::string& flags = "") : program("onetrip-example " + flags) {
    const auto said = program.wait_for_output("\n");
    BOOST_REQUIRE_MESSAGE(said.starts_with("listening on port "), said);
    port = static_cast<std::uint16_t>(std::stoi(said.substr(said.find("port ") + 5)));
  }

  background program;
  std::uint16_t port = 0;
};

struct networked_config : caf::actor_system_config {
  networked_config() {
#if ONETRIP_CAF_MAJOR >= 1
    caf::io::middleman::init_global_meta_objects();
#endif
    load<caf::io::middleman>();
    register_types(*this);
  }
};

struct two_other_nodes {
  example_node first;
  example_node second{"--first=" + std::to_string(first.port)};
};

/// This program is the third node.
struct fixture : two_other_nodes {
  networked_config config;
  caf::actor_system system{config};
  std::vector<caf::node_id> nodes{required(system.middleman().connect("127.0.0.1", first.port)),
                                  required(system.middleman().connect("127.0.0.1", second.port)),
                                  system.node()};
  std::vector<process_actor> all;

  fixture() = default;
  fixture(const fixture&) = delete;
  fixture& operator=(const fixture&) = delete;
  ~fixture() { std::ranges::for_each(all, crash); }

  /// Two on each of the other nodes, and the fifth here.
  void spawn_five(const register_options& options) {
    while (all.size() < 5)
      all.push_back(required(
        spawn_process(system.middleman(), nodes.at(all.size() / 2), all.size(), options, patient)));
  }
};

BOOST_AUTO_TEST_CASE(the_example_reads_the_last_value_after_the_writers_node_is_killed) {
  for (const auto which : all_algorithms) {
    two_other_nodes others;
    const example_node third{"--first=" + std::to_string(others.first.port)
                             + " --second=" + std::to_string(others.second.port)
                             + " --algorithm=" + std::string{name_of(which)}};
    third.program.wait_for_output("wrote 2, read 2\n");
    others.first.program.signal(SIGKILL);

    const std::string failure = "could not write ";
    const auto before = third.program.wait_for_output(failure);
    const auto lost = std::stoi(before.substr(before.find(failure) + failure.size()));
    const auto said = third.program.wait_for_output(failure + std::to_string(lost + 2));
    const auto later = failure + std::to_string(lost + 1) + " (process down), read ";
    BOOST_REQUIRE(contains(said, later));
    const auto read = std::stoi(said.substr(said.find(later) + later.size()));
    BOOST_TEST((read == lost - 1 || read == lost), name_of(which) << ": " << said);
  }
}

BOOST_AUTO_TEST_CASE(the_history_is_atomic_across_a_kill_of_the_writers_node) {
  for (const auto which : all_algorithms) {
    fixture on;
    on.spawn_five({5, 1, which});
    recorder history;
    std::array<std::atomic<std::uint64_t>, 5> successes{};
    std::vector<std::jthread> threads;
    for (std::size_t index = 0; index < on.all.size(); ++index)
      threads.emplace_back([&, index](const std::stop_token& stop) {
        const client own{on.all[index]};
        auto& count = successes.at(index);
        while (!stop.stop_requested()
               && (index == 0 ? history.write(own, index, "x", count, patient)
                              : history.read(own, index, "x", patient)))
          ++count;
      });
    const auto wait_for_more_from = [&](std::size_t first) {
      for (auto index = first; index < successes.size(); ++index)
        wait_until([&, goal = successes.at(index) + 100] { return successes.at(index) >= goal; });
    };
    required(wire(on.all, patient));
    wait_for_more_from(0);
    on.first.program.signal(SIGKILL);
    threads.front().join();
    wait_for_more_from(2);
    threads.clear();
    BOOST_TEST((history.finish().atomic == true), name_of(which));
  }
}

BOOST_FIXTURE_TEST_CASE(a_write_whose_node_goes_away_is_unknown_and_a_later_one_is_not, fixture) {
  spawn_five({.processes = 5});
  required(wire(all, patient));
  const client writer{all[0]};
  first.program.signal(SIGSTOP);
  std::promise<std::string> write;
  std::promise<std::string> read;
  system.spawn(
    [&](caf::event_based_actor* self, const client& target) {
      target.write(
        self, "a", [&](const write_result& got) { write.set_value(outcome(got)); },
        std::chrono::hours::max());
      target.read(
        self, [&](const read_result& got) { read.set_value(outcome(got)); },
        std::chrono::hours::max());
      first.program.signal(SIGKILL);
    },
    writer);
  BOOST_TEST(write.get_future().get() == "outcome unknown");
  BOOST_TEST(read.get_future().get() == "process down");
  wait_until_down(system, all[0]);
  BOOST_TEST(outcome(writer.write("b", patient)) == "process down");
  BOOST_TEST(outcome(client{all[2]}.read(patient)) == "absent");
}

BOOST_FIXTURE_TEST_CASE(a_silent_node_costs_a_write_its_timeout, fixture) {
  spawn_five({.processes = 5});
  required(wire(all, patient));
  first.program.signal(SIGSTOP);
  BOOST_TEST(outcome(client{all[0]}.write("a", 10ms)) == "outcome unknown");
  BOOST_TEST(outcome(client{all[1]}.read(10ms)) == "no majority");
  BOOST_TEST(outcome(spawn_process(system.middleman(), nodes[0], 0, {}, 10ms)) == "process down");
  BOOST_TEST(outcome(wire(all, 10ms)) == "process down");
  first.program.signal(SIGKILL);
}

BOOST_FIXTURE_TEST_CASE(errors_and_values_cross_nodes_whole, fixture) {
  spawn_five({.processes = 5});
  required(wire(all, patient));
  BOOST_TEST(complaint(client{all[1]}.write("a", patient))
             == "not the writer: only process 0 may write");
  for (const auto& bytes :
       {std::string{}, std::string{"\0\xff", 2}, std::string(max_value_bytes, 'x')}) {
    BOOST_TEST(request_write(caf::scoped_actor{system}, all[0], bytes) == "done");
    BOOST_TEST((request_read(caf::scoped_actor{system}, all[3]) == bytes));
  }
}

BOOST_FIXTURE_TEST_CASE(an_experiment_runs_with_crashes_on_processes_of_other_nodes, fixture) {
  const experiment setup{
    {5, 1, algorithm::figure2}, 5, 60, 0ns, {{process_id{0}, send_limit{6, true}}}};
  spawn_five(setup.options);
  BOOST_TEST(
    contains(complaint(run_experiment(system, {{5, 2}, 1, 1, 0ns, {}}, {.processes = all})),
             "other options than the experiment"));
  const auto record =
    required(run_experiment(system, setup, {.traces_messages = true, .processes = all}));
  const auto result = summarise(setup, record);
  BOOST_TEST((result.atomic == true));
  BOOST_TEST(record.crashes.at(0).unsent_copies == 2U);
  BOOST_TEST(result.writes.completed == 1U);
  BOOST_TEST(result.reads.completed == 60U);
  BOOST_TEST(record.trace.messages.size()
             == record.messages_for_writes + record.messages_for_reads);
}

BOOST_AUTO_TEST_CASE(published_processes_can_be_wired_and_used_from_another_node) {
  networked_config host_config;
  networked_config user_config;
  caf::actor_system host{host_config};
  caf::actor_system user{user_config};
  const register_options options{.processes = 2};
  const auto there = required(spawn_process(host, 0, options));
  const auto here = required(spawn_process(user, 1, options));
  const auto port = required(host.middleman().publish(there, 0, "127.0.0.1"));
  const auto found = required(user.middleman().remote_actor<process_actor>("127.0.0.1", port));

  BOOST_TEST(outcome(wire({here, found}, patient)) == "done");
  BOOST_TEST(outcome(client{found}.write("a", patient)) == "done");
  BOOST_TEST(outcome(client{here}.read(patient)) == "a");
  crash(here);
  crash(found);
  wait_until_down(user, found);
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace onetrip::test

// Processes that a program spawns and wires itself, in one actor system.

#include "actors/process/ask.hpp"
#include "onetrip/algorithms.hpp"
#include "onetrip/onetrip.hpp"
#include "tests/support/contains.hpp"
#include "tests/support/typed_requests.hpp"

#include <boost/test/unit_test.hpp>

namespace onetrip::test {
BOOST_AUTO_TEST_SUITE(actors_process_wiring)

using namespace std::chrono_literals;

/// CAF 1.x takes a response only from a temporary.
template <class Response>
Response&& await(Response& response) {
  return static_cast<Response&&>(response);
}

struct fixture {
  caf::actor_system_config config;
  caf::actor_system system{config};
  caf::scoped_actor self{system};
  std::vector<process_actor> spawned;

  fixture() = default;
  fixture(const fixture&) = delete;
  fixture& operator=(const fixture&) = delete;
  ~fixture() { std::ranges::for_each(spawned, crash); }

  process_actor spawn(std::size_t index, const register_options& options) {
    return spawned.emplace_back(required(spawn_process(system, index, options)));
  }

  std::vector<process_actor> spawn_all(const register_options& options) {
    std::vector<process_actor> all;
    while (all.size() < options.processes)
      all.push_back(spawn(all.size(), options));
    return all;
  }

  static std::string refusal(const std::vector<process_actor>& processes) {
    const auto result = wire(processes, patient);
    BOOST_TEST(outcome(result) == "invalid argument");
    return complaint(result);
  }
};

BOOST_FIXTURE_TEST_SUITE(in_one_system, fixture)

BOOST_AUTO_TEST_CASE(a_handle_takes_requests_and_monitors_and_travels_in_messages) {
  const auto processes = required(local_register::spawn(system));
  self->send(self, register_actor{processes.handle(0)});
  register_actor writer;
  self->receive([&](const register_actor& received) { writer = received; });
  BOOST_TEST(request_read(self, processes.handle(1)) == "absent");
  BOOST_TEST(request_write(self, writer, "a") == "done");
  BOOST_TEST(request_read(self, processes.at(1).handle()) == "a");
  BOOST_TEST(request_write(self, processes.handle(1), "b") == "not the writer");
  BOOST_TEST(request_write(self, writer, std::nullopt) == "done");
  BOOST_TEST(outcome(client{processes.handle(2)}.read(patient)) == "absent");
  processes.crash(0);
  wait_until_down(system, writer);
  BOOST_TEST(outcome(client{writer}.write("c", patient)) == "process down");
}

BOOST_AUTO_TEST_CASE(operations_wait_for_a_wiring_in_any_order) {
  for (const auto which : all_algorithms) {
    std::array<std::size_t, 3> order{0, 1, 2};
    do {
      const auto all = spawn_all({3, 1, which});
      auto early_write = self->request(all[0], patient, write_request{"a", patient});
      auto early_read = self->request(all[2], patient, read_request{patient});
      required(wire({all[order[0]], all[order[1]], all[order[2]]}, patient));
      const auto fail = [](const caf::error& error) { BOOST_ERROR(describe(error)); };
      await(early_write).receive([](write_reply) {}, fail);
      await(early_read)
        .receive([](const read_reply& got) { BOOST_TEST(got.value.value_or("a") == "a"); }, fail);
      BOOST_TEST(request_read(self, all[1]) == "a");
    } while (std::ranges::next_permutation(order).found);
  }
}

BOOST_AUTO_TEST_CASE(a_process_answers_the_messages_that_came_before_its_wiring) {
  for (const auto which : all_algorithms) {
    const auto all = spawn_all({2, 1, which});
    const wiring both{
      {caf::actor_cast<peer_actor>(all[0]), caf::actor_cast<peer_actor>(all[1])}, {}, true};
    required(ask<wiring_reply>(untyped(all[0]), wiring{both}, patient));
    auto write = self->request(all[0], patient, write_request{"a", patient});
    BOOST_TEST(required(ask<traffic>(untyped(all[0]), census_request{}, patient)).sent_for_writes
               == 1U);
    BOOST_TEST(required(ask<traffic>(untyped(all[1]), census_request{}, patient)).received == 1U);
    required(ask<wiring_reply>(untyped(all[1]), wiring{both}, patient));
    await(write).receive([](write_reply) {},
                         [](const caf::error& error) { BOOST_ERROR(describe(error)); });
    BOOST_TEST(request_read(self, all[1]) == "a");
  }
}

BOOST_AUTO_TEST_CASE(a_peer_that_died_during_the_wiring_is_a_crashed_one) {
  const auto all = spawn_all({});
  wiring offer{{}, {}, false, 7};
  for (const auto& each : all)
    offer.peers.push_back(caf::actor_cast<peer_actor>(each));
  required(ask<wiring_reply>(untyped(all[0]), wiring{offer}, patient));
  offer.peers[1] = nullptr; // as it comes from another node, once that process has ended
  offer.may_start = true;
  for (const auto& survivor : {all[0], all[2]})
    required(ask<wiring_reply>(untyped(survivor), wiring{offer}, patient));
  crash(all[1]);
  BOOST_TEST(request_write(self, all[0], "a") == "done");
  for (int reads = 0; reads < 200; ++reads)
    BOOST_TEST(request_read(self, all[2]) == "a");
}

BOOST_AUTO_TEST_CASE(a_write_that_times_out_before_the_wiring_has_no_effect) {
  const auto all = spawn_all({});
  BOOST_TEST(complaint(client{all[0]}.write("a", 5ms))
             == "no majority: the process is not wired yet");
  required(wire(all, patient));
  BOOST_TEST(request_read(self, all[0]) == "absent");
}

BOOST_AUTO_TEST_CASE(a_bad_wiring_is_refused_and_changes_nothing) {
  const auto all = spawn_all({});
  BOOST_TEST(contains(refusal({}), "1 to 1025 processes"));
  BOOST_TEST(contains(refusal({all[0], all[1]}), "has 3 processes, not 2"));
  BOOST_TEST(contains(refusal({all[0], all[1], all[2], all[2]}), "has 3 processes, not 4"));
  BOOST_TEST(contains(refusal({all[0], all[1], all[1]}), "process 1 is there twice"));
  BOOST_TEST(contains(refusal({all[0], all[1], spawn(1, {})}), "process 1 is there twice"));
  BOOST_TEST(contains(refusal({all[0], {}, all[2]}), "position 1 is null"));
  BOOST_TEST(contains(refusal({all[0], all[1], spawn(2, {3, 1, algorithm::abd})}), "and abd"));
  BOOST_TEST(contains(refusal({all[0], all[1], spawn(2, {3, 2})}), "of which 2 may write"));
  const auto dead = spawn(2, {});
  crash(dead);
  BOOST_TEST(complaint(wire({all[0], all[1], dead}, patient))
             == "process down: the handle at position 2 is down");

  required(wire(all, patient));
  BOOST_TEST(request_write(self, all[0], "a") == "done");
}

BOOST_AUTO_TEST_CASE(a_wiring_may_be_repeated_but_not_replaced) {
  const auto all = spawn_all({});
  required(wire(all, patient));
  BOOST_TEST(request_write(self, all[0], "a") == "done");
  required(wire(all, patient));
  BOOST_TEST(contains(refusal({all[0], spawn(1, {}), spawn(2, {})}), "already wired"));
  BOOST_TEST(request_read(self, all[2]) == "a");
}

BOOST_AUTO_TEST_CASE(bad_arguments_are_refused_by_name) {
  BOOST_TEST(contains(complaint(spawn_process(system, 3, {})), "index must be from 0 to 2"));
  BOOST_TEST(contains(complaint(spawn_process(system, 0, {3, 4})), "writers must be"));
  BOOST_TEST(contains(complaint(wire(spawn_all({}), 0s)), "a timeout must be above zero"));
  BOOST_CHECK_THROW(client{register_actor{}}, std::invalid_argument);
}

BOOST_AUTO_TEST_SUITE_END()

BOOST_AUTO_TEST_SUITE_END()
} // namespace onetrip::test

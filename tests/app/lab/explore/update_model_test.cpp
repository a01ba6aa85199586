#include "app/lab/explore/explorer.hpp"
#include "app/lab/explore/update_histories.hpp"
#include "app/lab/explore/update_node.hpp"
#include "tests/support/contains.hpp"
#include "tests/support/program.hpp"

#include <boost/test/unit_test.hpp>
#include <nlohmann/json.hpp>

namespace onetrip::test {
BOOST_AUTO_TEST_SUITE(app_lab_explore_update_model)

using namespace std::chrono_literals;
using explore::update_driver;
using explore::update_exploration;
using explore::update_node;
using explore::update_outbox;

explore::result search(const update_exploration& plan) {
  return explore::explore_updates(plan, {.time = 24h});
}

bool is_atomic(const update_exploration& plan) {
  const auto found = search(plan);
  return found.is_complete && found.atomic == true;
}

template <class Fault>
explore::result search_with(update_exploration plan) {
  const Fault fault;
  plan.driver = &fault;
  return search(plan);
}

template <class Fault>
bool is_caught(const update_exploration& plan) {
  const auto found = search_with<Fault>(plan);
  return found.atomic == false && !found.counterexample.value().steps.empty();
}

void rewrite(value& bytes, const auto& change) {
  auto state = agreed_state::decoded(bytes);
  change(state);
  bytes = state.encoded();
}

value& state_in(update_outbox& out) {
  return std::get<accept_message>(out.proposal.value()).state;
}

struct base_ignores_the_register : update_driver {
  void add(update_node& node, operation_id operation, const update& wanted,
           const value_found&) const override {
    update_driver::add(node, operation, wanted, {});
  }
};

struct no_done : update_driver {
  void propose(update_node& node, update_outbox& out) const override {
    update_driver::propose(node, out);
    rewrite(state_in(out), [](agreed_state& state) { state.done.clear(); });
  }
};

struct write_before_it_is_chosen : update_driver {
  void propose(update_node& node, update_outbox& out) const override {
    update_driver::propose(node, out);
    out.write = {agreed_state::decoded(state_in(out)).content, {}};
  }
};

struct new_sequence_for_a_step : update_driver {
  static void renumber(version& given, const update_node& node) {
    if (given.step > 0)
      given = {given.sequence + given.step, node.members.self};
  }

  void propose(update_node& node, update_outbox& out) const override {
    update_driver::propose(node, out);
    rewrite(state_in(out), [&](agreed_state& state) { renumber(state.content.version, node); });
  }

  void on_chosen(update_node& node, proposer::decision decided, update_outbox& out) const override {
    renumber(decided.chosen.version, node);
    out.write = std::move(decided);
  }
};

struct plain_write_clears_done : update_driver {
  void on_written(update_node& node, const value_found& written, update_outbox&) const override {
    if (written.version.step == 0)
      rewrite(node.acceptor.state, [](agreed_state& state) { state.done.clear(); });
  }
};

struct answer_before_the_write_is_stable : update_driver {
  void on_chosen(update_node&, proposer::decision decided, update_outbox& out) const override {
    out.replies = std::exchange(decided.replies, {});
    out.write = std::move(decided);
  }
};

/// Answers a condition that the register has made false, and asks no acceptor. After an ACCEPT,
/// that is Cassandra's bug 12126.
template <effect SoFar>
struct refusal_by_a_read : update_driver {
  void on_written(update_node& node, const value_found& written,
                  update_outbox& out) const override {
    for (const auto& [operation, wanted] : std::map{node.waiting})
      if (node.proposer.effect_of(operation) == SoFar && !step_of(wanted, written).next) {
        out.replies.emplace(operation, step_of(wanted, written).reply);
        node.forget(operation);
      }
  }
};

BOOST_AUTO_TEST_CASE(two_updaters_are_atomic_with_a_writer_and_a_reader) {
  BOOST_TEST(is_atomic({.writes = 1, .reads = 1, .rounds = 1}));
}

BOOST_AUTO_TEST_CASE(updaters_that_try_again_are_atomic) {
  BOOST_TEST(is_atomic({.rounds = 2}));
  BOOST_TEST(is_atomic({.updates = 1, .writes = 2, .reads = 1, .proposers = 1, .rounds = 2}));
}

BOOST_AUTO_TEST_CASE(updates_that_share_a_proposer_or_are_given_up_are_atomic) {
  BOOST_TEST(is_atomic({.writes = 1, .proposers = 1}));
  BOOST_TEST(is_atomic({.nodes = 2, .updates = 3, .rounds = 1}));
}

BOOST_AUTO_TEST_CASE(each_seeded_fault_is_caught) {
  BOOST_TEST(is_caught<base_ignores_the_register>({.writes = 1, .rounds = 1}));
  BOOST_TEST(is_caught<no_done>({.rounds = 2}));
  BOOST_TEST(is_caught<write_before_it_is_chosen>({.reads = 1, .rounds = 1}));
  BOOST_TEST(is_caught<new_sequence_for_a_step>({.writes = 1, .reads = 1, .rounds = 1}));
  BOOST_TEST(is_caught<plain_write_clears_done>({.updates = 1, .writes = 1, .proposers = 1}));
  BOOST_TEST(is_caught<answer_before_the_write_is_stable>({.reads = 1, .rounds = 1}));
  BOOST_TEST(is_caught<refusal_by_a_read<effect::possible>>({.rounds = 1}));
}

BOOST_AUTO_TEST_CASE(the_tampering_does_no_harm_without_the_cause_of_its_fault) {
  const update_exploration no_write_or_retry{.reads = 1, .rounds = 1};
  BOOST_TEST(!is_caught<base_ignores_the_register>(no_write_or_retry));
  BOOST_TEST(!is_caught<no_done>(no_write_or_retry));
  BOOST_TEST(!is_caught<new_sequence_for_a_step>(no_write_or_retry));
  BOOST_TEST(!is_caught<plain_write_clears_done>({.writes = 1, .rounds = 1}));
  BOOST_TEST(!is_caught<refusal_by_a_read<effect::none>>(no_write_or_retry));
}

BOOST_AUTO_TEST_CASE(the_counterexample_is_the_shortest_and_reads_as_a_transcript) {
  const auto found = search_with<answer_before_the_write_is_stable>(
                       {.updates = 1, .reads = 1, .proposers = 1, .rounds = 1})
                       .counterexample.value();
  const std::vector<std::string> expected{
    "c0 asks p0 to add 1, which reads absent at version 0.0.0",
    "p0 begins a round; sends PREPARE(ballot 1)",
    "p1 gets PREPARE(ballot 1) from p0; p0 gets its PROMISE(ballot 1)",
    R"(p0 has a majority's promises; sends ACCEPT(ballot 1, "1" at version 0.0.1))",
    (R"(p1 gets ACCEPT(ballot 1, "1" at version 0.0.1) from p0; p0 gets its ACCEPTED(ballot 1); )"
     R"(sends WRITE("1" at version 0.0.1); c0 returns "1")"),
    "c1 begins to read; c1 returns absent"};
  BOOST_TEST(found.steps == expected, boost::test_tools::per_element());
  BOOST_TEST(contains(found.problem, "the read of null (line 6)"));
  BOOST_TEST(contains(found.problem, R"(the cas of null to "1" (line 1))"));
}

BOOST_AUTO_TEST_CASE(the_reductions_lose_no_history) {
  for (auto plan : {update_exploration{.rounds = 1},
                    {.nodes = 2, .reads = 1, .rounds = 1},
                    {.nodes = 2, .proposers = 1},
                    {.updates = 1, .writes = 1, .reads = 1, .proposers = 1}}) {
    const auto reduced = search(plan);
    plan.is_reduced = false;
    const auto plain = search(plan);
    BOOST_TEST((reduced.atomic == true && plain.atomic == true));
    BOOST_TEST(reduced.histories == plain.histories);
    BOOST_TEST(reduced.states < plain.states);
  }
}

BOOST_AUTO_TEST_CASE(an_open_add_takes_effect_once_on_any_value_or_never) {
  using type = explore::client_call::type;
  const auto may_read = [](const char* result) {
    explore::update_histories histories{4};
    auto id = histories.invoke(explore::update_histories::empty, 0, {type::add, 1});
    id = histories.invoke(id, 1, {type::add, 10});
    id = histories.complete(histories.invoke(id, 2, {type::write, 1000}), 2, write_done{});
    id = histories.invoke(id, 3, {type::read});
    return histories[histories.complete(id, 3, value_found{{}, value{result}})].is_atomic;
  };
  for (const auto* result : {"1000", "1001", "1010", "1011"})
    BOOST_TEST(may_read(result), result);
  for (const auto* result : {"1", "11", "1002", "1021"})
    BOOST_TEST(!may_read(result), result);
}

BOOST_AUTO_TEST_CASE(the_command_exits_0_only_when_it_has_seen_everything) {
  const auto whole = run("onetrip explore --updates 2 --reads 1 --rounds 1 --json");
  BOOST_TEST(whole.status == 0);
  const auto said = nlohmann::json::parse(whole.out);
  BOOST_TEST((said.at("atomic") == true && said.at("complete") == true && said.at("updates") == 2));
  BOOST_TEST(said.at("states") == search({.reads = 1, .rounds = 1}).states);
  for (const auto& [limit, name] :
       {std::pair<std::string, std::string>{"--max-states 100", "states"},
        {"--max-memory 1", "memory"},
        {"--timeout 1ms", "time"}}) {
    const auto cut = run("onetrip explore --updates 3 --writes 3 --reads 3 --rounds 8 " + limit);
    BOOST_TEST(cut.status == 3);
    BOOST_TEST(contains(cut.out, "complete: false; no conflict up to the limit of " + name));
  }
}

BOOST_AUTO_TEST_CASE(the_command_names_a_flag_that_does_not_fit) {
  for (const std::string flags :
       {"--updates 0", "--updates 4", "--rounds 2", "--proposers 1", "--rounds 9 --updates 1",
        "--writes 4 --updates 1", "--reads 4 --updates 1", "--proposers 2 --updates 1",
        "--proposers 3 --updates 3 --nodes 2", "--algorithm abd --updates 1",
        "--writers 2 --updates 1", "--crashes 1 --updates 1", "--lossy --updates 1"}) {
    const auto result = run("onetrip explore " + flags);
    BOOST_TEST(result.status == 2, flags);
    BOOST_TEST(contains(result.err, flags.substr(0, flags.find(' ')) + ':'), result.err);
  }
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace onetrip::test

#include "actors/protocol/agreement.hpp"

#include <boost/test/unit_test.hpp>

#include <limits>

namespace onetrip::test {
BOOST_AUTO_TEST_SUITE(actors_protocol_agreement)

using namespace std::chrono_literals;

constexpr version base_version{7, process_at(2), 3};
constexpr version next_version{7, process_at(2), 4};
constexpr lifetime old_life{5000, 1, 1234};
constexpr operation_id first{1};
constexpr operation_id second{2};
constexpr operation_id third{3};

value_found holding(std::optional<std::string> bytes, std::optional<lifetime> life = std::nullopt) {
  return {base_version, value::of(std::move(bytes)), life};
}

update adding(std::int64_t amount) {
  return {.change = update::add{amount}};
}

update appending(std::string bytes) {
  return {.change = update::append{std::move(bytes)}};
}

update swapping(std::optional<std::string> expected, std::optional<std::string> bytes) {
  return {update::if_value{std::move(expected)}, update::set_value{std::move(bytes)}};
}

std::string text_of(const value_found& content) {
  return content.value.copy().value_or("absent");
}

/// The new value, or why there is none.
std::string result_of(const update& wanted, const value_found& base) {
  const auto [reply, next] = step_of(wanted, base);
  if (next) {
    BOOST_TEST((next->version == next_version && std::get<update_done>(reply).is_applied));
    return text_of(*next);
  }
  if (const auto* done = std::get_if<update_done>(&reply))
    return done->is_applied ? "no change" : "false";
  const auto code = std::get<failure>(reply).code;
  BOOST_TEST((code == errc::overflow || code == errc::not_a_number));
  return code == errc::overflow ? "overflow" : "no number";
}

std::optional<lifetime> life_after(const update& wanted, const value_found& base) {
  return step_of(wanted, base).next.value().lifetime;
}

BOOST_AUTO_TEST_CASE(an_add_reaches_both_ends_of_64_bits_and_passes_neither) {
  using range = std::numeric_limits<std::int64_t>;
  BOOST_TEST(result_of(adding(1), holding("9223372036854775806")) == "9223372036854775807");
  BOOST_TEST(result_of(adding(1), holding("9223372036854775807")) == "overflow");
  BOOST_TEST(result_of(adding(-1), holding("-9223372036854775807")) == "-9223372036854775808");
  BOOST_TEST(result_of(adding(-1), holding("-9223372036854775808")) == "overflow");
  BOOST_TEST(result_of(adding(range::max()), holding("-9223372036854775808")) == "-1");
  BOOST_TEST(result_of(adding(range::min()), holding({})) == "-9223372036854775808");
  BOOST_TEST(result_of(adding(range::min()), holding("-1")) == "overflow");
  BOOST_TEST(std::get<update_done>(step_of(adding(-7), holding("5")).reply).number == -2);
}

BOOST_AUTO_TEST_CASE(a_number_has_one_spelling) {
  for (const std::string text : {"", "007", "00", "-0", "-01", "+1", " 1", "1 ", "1\n", "1.0",
                                 "1e3", "0x1", "-", "9223372036854775808", "-9223372036854775809"})
    BOOST_TEST(result_of(adding(1), holding(text)) == "no number", text);
  BOOST_TEST(result_of(adding(1), holding(std::string{'1', '\0'})) == "no number");
  BOOST_TEST(result_of(adding(1), holding("0")) == "1");
  BOOST_TEST(result_of(adding(1), holding("-1")) == "0");
}

BOOST_AUTO_TEST_CASE(an_append_fills_a_value_to_its_limit_and_no_further) {
  const auto nearly_full = holding(std::string(max_value_bytes - 1, 'a'));
  const auto [reply, next] = step_of(appending("b"), nearly_full);
  BOOST_TEST(std::cmp_equal(std::get<update_done>(reply).number, max_value_bytes));
  BOOST_TEST(!std::get<update_done>(reply).found.value.bytes());
  BOOST_TEST((text_of(next.value()) == text_of(nearly_full) + 'b'));
  BOOST_TEST(result_of(appending("bc"), nearly_full) == "overflow");
}

BOOST_AUTO_TEST_CASE(absent_is_zero_to_an_add_and_empty_to_an_append_but_neither_to_a_condition) {
  BOOST_TEST(result_of(adding(0), holding({})) == "0");
  BOOST_TEST(result_of(appending(""), holding({})) == "");
  BOOST_TEST(result_of(swapping({}, "a"), holding({})) == "a");
  BOOST_TEST(result_of(swapping("", "a"), holding({})) == "false");
  BOOST_TEST(result_of(swapping({}, "a"), holding("")) == "false");
  BOOST_TEST(result_of(swapping("", {}), holding("")) == "absent");
  BOOST_TEST(result_of(swapping({}, {}), holding({})) == "no change");
  BOOST_TEST(result_of({update::if_present{}, update::add{}}, holding({})) == "false");
  BOOST_TEST(result_of({update::if_present{}, update::append{"a"}}, holding("")) == "a");
}

BOOST_AUTO_TEST_CASE(a_false_condition_gives_what_it_found) {
  const auto done =
    std::get<update_done>(step_of(swapping("a", "b"), holding("c", old_life)).reply);
  BOOST_TEST(text_of(done.found) == "c");
  BOOST_TEST((done.found.version == base_version && done.found.lifetime == old_life));
  BOOST_TEST(result_of({update::if_unchanged{{base_version}}, update::add{}}, holding("1")) == "2");
  BOOST_TEST(result_of({update::if_unchanged{{next_version}}, update::add{}}, holding("1"))
             == "false");
}

BOOST_AUTO_TEST_CASE(a_lifetime_is_kept_set_or_removed) {
  const update renewal{.lifetime = update::live_for{60ms}};
  const update removal{.lifetime = update::no_lifetime{}};
  const auto mortal = holding("1", old_life);
  const lifetime new_life{60, next_version.step, 60};
  BOOST_TEST((life_after(adding(1), mortal) == old_life));
  BOOST_TEST((life_after(swapping("1", "2"), mortal) == old_life));
  BOOST_TEST((life_after(renewal, mortal) == new_life));
  BOOST_TEST((life_after(renewal, holding("1")) == new_life));
  BOOST_TEST(!life_after(removal, mortal));
  BOOST_TEST(!life_after(swapping("1", {}), mortal));
  BOOST_TEST(result_of(renewal, mortal) == "1");
  BOOST_TEST(result_of(removal, mortal) == "1");
  BOOST_TEST(result_of({}, holding("1", lifetime{60, base_version.step, 60})) == "no change");
  BOOST_TEST(result_of(removal, holding("1")) == "no change");
  BOOST_TEST(result_of(renewal, holding({})) == "no change");
}

/// Each message reaches only the nodes that a test names.
struct three_nodes {
  using nodes = std::initializer_list<std::size_t>;

  std::array<acceptor, 3> acceptors;
  std::array<proposer, 3> proposers{proposer{{process_at(0), 3}}, proposer{{process_at(1), 3}},
                                    proposer{{process_at(2), 3}}};
  std::uint64_t ballots = 0;

  void prepare(std::size_t self, nodes voters) {
    auto& own = proposers.at(self);
    const auto message = own.prepare({++ballots, process_at(self)}, acceptors.at(self));
    for (const auto voter : voters)
      own.on_promise(process_at(voter),
                     std::get<promise_message>(acceptors.at(voter).on_prepare(message)));
  }

  std::optional<proposer::decision> accept(std::size_t self, nodes voters) {
    auto& own = proposers.at(self);
    BOOST_TEST_REQUIRE(own.may_propose());
    const auto message = own.propose();
    std::optional<proposer::decision> decided;
    for (const auto voter : voters)
      decided = own.on_accepted(process_at(voter),
                                std::get<accepted_message>(acceptors.at(voter).on_accept(message)));
    return decided;
  }

  proposer::decision decide(std::size_t self, std::size_t peer) {
    prepare(self, {self, peer});
    return accept(self, {self, peer}).value();
  }

  /// Only its own acceptor gets the ACCEPT.
  void get_halfway(std::size_t self, std::size_t peer) {
    prepare(self, {self, peer});
    BOOST_TEST(!accept(self, {self}));
  }
};

const update_done& reply_to(operation_id operation, const proposer::decision& decided) {
  return std::get<update_done>(decided.replies.at(operation));
}

BOOST_FIXTURE_TEST_CASE(a_batch_is_applied_in_order_to_the_newest_read, three_nodes) {
  proposers[0].add(first, adding(1), holding("10"));
  proposers[0].add(second, swapping("5", "x"), {{6}, value{"5"}});
  proposers[0].add(third, adding(100), {});
  const auto decided = decide(0, 1);
  BOOST_TEST(reply_to(first, decided).number == 11);
  BOOST_TEST(!reply_to(second, decided).is_applied);
  BOOST_TEST(text_of(reply_to(second, decided).found) == "11");
  BOOST_TEST(reply_to(third, decided).number == 111);
  BOOST_TEST(text_of(decided.chosen) == "111");
  BOOST_TEST(decided.chosen.version.step == base_version.step + 2);
  BOOST_TEST(proposers[0].is_empty());
}

BOOST_FIXTURE_TEST_CASE(a_batch_of_large_results_takes_several_rounds, three_nodes) {
  const auto large = holding(std::string(max_value_bytes - 10, 'a'));
  for (std::uint64_t number = 1; number <= 7; ++number)
    proposers[0].add(operation_id{number}, appending("b"), large);
  BOOST_TEST(decide(0, 1).replies.size() == 5U);
  const auto rest = decide(0, 2);
  BOOST_TEST(rest.replies.size() == 2U);
  BOOST_TEST(rest.chosen.value.size() == max_value_bytes - 3);
}

BOOST_FIXTURE_TEST_CASE(a_majority_without_the_proposers_own_vote_is_none, three_nodes) {
  proposers[0].add(first, adding(1), {});
  prepare(0, {1, 2});
  BOOST_TEST(!proposers[0].may_propose());
  prepare(0, {0, 0});
  BOOST_TEST(!proposers[0].may_propose());
  prepare(0, {0, 1});
  BOOST_TEST(!accept(0, {1, 2}));
}

BOOST_FIXTURE_TEST_CASE(what_a_rival_has_carried_on_is_not_applied_again, three_nodes) {
  proposers[0].add(first, adding(1), {});
  get_halfway(0, 2);
  proposers[1].add(first, adding(10), {});
  BOOST_TEST(reply_to(first, decide(1, 0)).number == 11);
  proposers[0].add(second, adding(100), {});
  const auto decided = decide(0, 2);
  BOOST_TEST(reply_to(first, decided).number == 1);
  BOOST_TEST(reply_to(second, decided).number == 111);
  BOOST_TEST(text_of(decided.chosen) == "111");
}

BOOST_FIXTURE_TEST_CASE(what_a_rival_has_passed_over_is_applied_anew, three_nodes) {
  proposers[0].add(first, adding(1), {});
  get_halfway(0, 2);
  proposers[1].add(first, adding(10), {});
  BOOST_TEST(reply_to(first, decide(1, 2)).number == 10);
  BOOST_TEST(reply_to(first, decide(0, 2)).number == 11);
}

BOOST_FIXTURE_TEST_CASE(an_update_that_is_abandoned_before_an_accept_has_no_effect, three_nodes) {
  proposers[0].add(first, adding(1), {});
  proposers[0].add(second, adding(10), {});
  prepare(0, {0, 1});
  BOOST_TEST((proposers[0].effect_of(first) == effect::none));
  proposers[0].abandon(first);
  const auto decided = accept(0, {0, 1}).value();
  BOOST_TEST(text_of(decided.chosen) == "10");
  BOOST_TEST(!decided.replies.contains(first));
}

BOOST_FIXTURE_TEST_CASE(one_that_is_abandoned_after_an_accept_takes_effect_at_most_once,
                        three_nodes) {
  proposers[0].add(first, adding(1), {});
  proposers[0].add(second, adding(10), {});
  get_halfway(0, 1);
  BOOST_TEST((proposers[0].effect_of(first) == effect::possible));
  proposers[0].abandon(first);
  const auto decided = decide(0, 1);
  BOOST_TEST(text_of(decided.chosen) == "11");
  BOOST_TEST(reply_to(second, decided).number == 11);
  BOOST_TEST(!decided.replies.contains(first));
}

/// Cassandra's bug 12126: a compare-and-set was reported as failed, and took effect later.
BOOST_FIXTURE_TEST_CASE(a_condition_found_false_after_an_accept_never_takes_effect, three_nodes) {
  proposers[0].add(first, swapping({}, "a"), {});
  get_halfway(0, 2);
  proposers[1].add(first, swapping({}, "b"), {});
  get_halfway(1, 2);
  // Node 0 sees "b", while the majority of nodes 0 and 2 would still find "a".
  prepare(0, {0, 1});
  proposers[2].add(first, appending("c"), {});

  auto without_accept = static_cast<const three_nodes&>(*this);
  BOOST_TEST(text_of(without_accept.decide(2, 0).chosen) == "ac");

  const auto decided = accept(0, {0, 1}).value();
  BOOST_TEST(!reply_to(first, decided).is_applied);
  BOOST_TEST(text_of(reply_to(first, decided).found) == "b");
  BOOST_TEST(text_of(decide(2, 0).chosen) == "bc");
}

BOOST_FIXTURE_TEST_CASE(a_lower_ballot_is_refused_and_its_proposer_needs_a_round, three_nodes) {
  proposers[0].add(first, adding(1), {});
  prepare(0, {0, 2});
  prepare(1, {1, 2});
  const auto refusal = std::get<refusal_message>(acceptors[2].on_accept(proposers[0].propose()));
  BOOST_TEST((refusal.promised == proposers[1].current_ballot()));
  BOOST_TEST(!proposers[0].needs_round());
  proposers[0].on_refusal(refusal);
  BOOST_TEST(proposers[0].needs_round());
  BOOST_TEST(!acceptors[2].state.bytes());
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace onetrip::test

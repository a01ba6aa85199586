#include "app/history/checker.hpp"
#include "app/history/reader.hpp"
#include "bench/load_history.hpp"

#include <boost/test/unit_test.hpp>

#include <random>
#include <sstream>

namespace onetrip::test {
BOOST_AUTO_TEST_SUITE(bench_load_history)

using bench::load_answer;
using bench::load_kind;
using bench::load_operation;
using ending = load_answer::ending;

/// One client on one name. Each operation takes a millisecond.
class scripted_load {
public:
  explicit scripted_load(int lifetime_ms = 0)
    : recorder_(text_, data_, std::chrono::milliseconds{lifetime_ms}) {}

  scripted_load& wait(int milliseconds) {
    now_ += std::chrono::milliseconds{milliseconds};
    return *this;
  }

  scripted_load& read(std::uint64_t found) { return perform({}, {ending::done, value_of(found)}); }

  scripted_load& write(std::uint64_t number) { return perform({load_kind::write, 0, number}, {}); }

  scripted_load& cas(std::uint64_t expected, std::uint64_t number, ending is, std::uint64_t found) {
    return perform({load_kind::cas, 0, number, expected}, {is, value_of(found)});
  }

  scripted_load& exchange(std::uint64_t number, ending is, std::uint64_t found) {
    return perform({load_kind::exchange, 0, number}, {is, value_of(found)});
  }

  scripted_load& add(std::int64_t sum) {
    return perform({load_kind::add}, {ending::done, std::nullopt, sum});
  }

  scripted_load& add(ending is) { return perform({load_kind::add}, {is}); }

  bool is_atomic() {
    recorder_.finish();
    return history::check(history::read_history(text_)).atomic.value();
  }

private:
  std::optional<std::string> value_of(std::uint64_t number) const {
    return number > 0 ? std::optional{data_.value_of(number)} : std::nullopt;
  }

  scripted_load& perform(const load_operation& asked, const load_answer& answer) {
    recorder_.begin(0, asked, now_);
    wait(1);
    recorder_.end(0, answer, now_);
    return *this;
  }

  std::stringstream text_;
  bench::load_data data_{{}, "x"};
  bench::load_history recorder_;
  std::chrono::steady_clock::time_point now_ = std::chrono::steady_clock::now();
};

BOOST_AUTO_TEST_CASE(an_add_counts_exactly_once) {
  BOOST_TEST(scripted_load{}.read(0).add(1).add(2).read(2).add(3).is_atomic());
  BOOST_TEST(!scripted_load{}.add(1).add(3).is_atomic());
  BOOST_TEST(!scripted_load{}.add(1).read(2).is_atomic());
  BOOST_TEST(!scripted_load{}.add(1).add(1).is_atomic());
  BOOST_TEST(!scripted_load{}.add(0).is_atomic());
  BOOST_TEST(!scripted_load{}.add(ending::refused).add(2).is_atomic());
}

BOOST_AUTO_TEST_CASE(an_add_of_unknown_outcome_counts_at_most_once_and_at_any_later_time) {
  constexpr auto unknown = ending::unknown;
  BOOST_TEST(scripted_load{}.add(unknown).add(1).is_atomic());
  BOOST_TEST(scripted_load{}.add(unknown).add(1).add(3).add(unknown).add(4).read(5).is_atomic());
  BOOST_TEST(scripted_load{}.add(unknown).add(unknown).add(3).is_atomic());
  BOOST_TEST(!scripted_load{}.add(unknown).add(3).is_atomic());
  BOOST_TEST(!scripted_load{}.add(2).add(unknown).is_atomic());
}

BOOST_AUTO_TEST_CASE(an_update_is_held_to_what_it_found) {
  using enum load_answer::ending;
  BOOST_TEST(scripted_load{}.cas(0, 1, done, 0).cas(0, 2, false_condition, 1).read(1).is_atomic());
  BOOST_TEST(!scripted_load{}.write(1).cas(0, 2, false_condition, 1).read(2).is_atomic());
  BOOST_TEST(!scripted_load{}.write(1).cas(0, 2, done, 1).is_atomic());
  BOOST_TEST(!scripted_load{}.write(1).cas(1, 2, false_condition, 1).is_atomic());
  BOOST_TEST(scripted_load{}.write(1).cas(1, 2, unknown, 0).read(1).read(2).is_atomic());
  BOOST_TEST(!scripted_load{}.write(1).cas(0, 2, unknown, 0).read(2).is_atomic());
  BOOST_TEST(scripted_load{}.write(1).exchange(2, unknown, 0).exchange(3, done, 2).is_atomic());
  BOOST_TEST(!scripted_load{}.write(1).exchange(2, refused, 0).read(2).is_atomic());
  BOOST_TEST(!scripted_load{}.write(1).exchange(2, done, 1).exchange(3, done, 1).is_atomic());
}

BOOST_AUTO_TEST_CASE(a_value_expires_neither_early_nor_late_and_never_comes_back) {
  BOOST_TEST(scripted_load{10}.write(1).wait(8).read(0).is_atomic());
  BOOST_TEST(!scripted_load{10}.write(1).wait(7).read(0).is_atomic());
  BOOST_TEST(scripted_load{10}.write(1).wait(10).read(1).is_atomic());
  BOOST_TEST(!scripted_load{10}.write(1).wait(11).read(1).is_atomic());
  BOOST_TEST(!scripted_load{10}.write(1).wait(8).read(0).read(1).is_atomic());
  BOOST_TEST(!scripted_load{10}.write(1).wait(5).write(2).wait(5).read(0).is_atomic());
  BOOST_TEST(scripted_load{10}.exchange(1, ending::done, 0).wait(20).read(0).is_atomic());
  BOOST_TEST(!scripted_load{}.write(1).wait(20).read(0).is_atomic());
}

BOOST_AUTO_TEST_CASE(one_early_expiry_is_found_among_thousands) {
  constexpr std::uint64_t values = 3000;
  for (const bool is_last_early : {false, true}) {
    scripted_load load{10};
    for (std::uint64_t number = 1; number <= values; ++number)
      load.write(number).read(number).wait(is_last_early && number == values ? 0 : 10).read(0);
    BOOST_TEST(load.is_atomic() == !is_last_early);
  }
}

/// Clients whose operations overlap at random, on one name that is atomic.
class crowded_name {
public:
  crowded_name(std::uint32_t clients, std::chrono::milliseconds lifetime)
    : lifetime_(lifetime), recorder_(text_, data_, lifetime), clients_(clients) {}

  history::history run(std::size_t operations) {
    for (std::size_t open = 0; operations + open > 0; now_ += std::chrono::microseconds{10}) {
      const auto index = static_cast<std::uint32_t>(random_() % clients_.size());
      auto& client = clients_[index];
      if (client && client->answer) {
        recorder_.end(index, *client->answer, now_);
        client.reset();
        --open;
      } else if (client) {
        client->answer = take_effect(*client);
      } else if (operations > 0) {
        client = {{static_cast<load_kind>(random_() % 4), 0, ++last_written_, held_}, now_};
        recorder_.begin(index, client->asked, now_);
        --operations;
        ++open;
      }
    }
    recorder_.finish();
    return history::read_history(text_);
  }

private:
  struct call {
    load_operation asked;
    std::chrono::steady_clock::time_point sent;
    std::optional<load_answer> answer = std::nullopt;
  };

  load_answer take_effect(const call& next) {
    if (lifetime_.count() > 0 && now_ >= end_of_life_)
      held_ = 0;
    load_answer answer{ending::done,
                       held_ > 0 ? std::optional{data_.value_of(held_)} : std::nullopt};
    if (next.asked.kind == load_kind::cas && next.asked.expected != held_) {
      answer.is = ending::false_condition;
    } else if (next.asked.kind != load_kind::read) {
      held_ = next.asked.written;
      end_of_life_ = next.sent + lifetime_;
    }
    return answer;
  }

  std::chrono::milliseconds lifetime_;
  std::stringstream text_;
  bench::load_data data_{{}, "x"};
  bench::load_history recorder_;
  std::vector<std::optional<call>> clients_;
  std::mt19937 random_{1};
  std::chrono::steady_clock::time_point now_ = std::chrono::steady_clock::now();
  std::chrono::steady_clock::time_point end_of_life_;
  std::uint64_t held_ = 0;
  std::uint64_t last_written_ = 0;
};

BOOST_AUTO_TEST_CASE(a_crowded_name_takes_few_steps_for_each_operation) {
  constexpr std::size_t operations = 3000;
  for (const int lifetime_ms : {0, 1, 3, 100}) {
    const auto events = crowded_name{64, std::chrono::milliseconds{lifetime_ms}}.run(operations);
    BOOST_TEST(history::check(events, {.steps = 200 * operations}).atomic.value_or(false),
               "with a lifetime of " << lifetime_ms << " ms");
  }
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace onetrip::test

#pragma once

#include "app/service/redis/request.hpp"

#include <chrono>
#include <random>

namespace onetrip::test {

/// Redis 7.0's commands on one key, with wrong ones among them. Each time that they name has passed
/// or is hours away, from now and from all others, so no reply depends on the test's speed.
class random_updates {
public:
  static constexpr std::int64_t seconds_between_times = 10'000;

  explicit random_updates(unsigned seed) : random_(seed), prefix_(std::to_string(seed)) {}

  redis::request next() {
    auto words = well_counted();
    if (below(30) == 0)
      words.pop_back();
    if (below(30) == 0)
      words.emplace_back("nonsense");
    return words;
  }

private:
  std::size_t below(std::size_t limit) { return random_() % limit; }

  std::string one_of(std::initializer_list<const char*> choices) {
    return choices.begin()[below(choices.size())];
  }

  std::string key() { return one_of({"x", "y", "z", "@b/"}) + prefix_; }

  std::string integer() {
    return below(6) > 0 ? std::to_string(static_cast<int>(below(25)) - 12)
                        : one_of({"9223372036854775807", "-9223372036854775808",
                                  "9223372036854775808", "+1", "01", "-0", " 1", "1.0", ""});
  }

  std::string real() {
    return one_of({"0.1", "-2.5", "3", "+1e3", "-1e-30", "1e30", "1e4932", "1e5000", "1e-5000",
                   "0x1p-2", ".5", "inf", "-inf", "nan", " 1", "1 ", ""});
  }

  std::string value() {
    if (below(4) == 0)
      return below(2) == 0 ? real() : one_of({"", "hello world", "\r\n\xff"});
    return integer();
  }

  /// For the command or option `name`.
  std::string time(const std::string& name) {
    const bool is_absolute = name.ends_with("AT");
    if (below(6) == 0)
      return one_of({"0", "-1", "x", "1.5", "-9223372036854775808",
                     is_absolute ? "1" : "9223372036854775807", "9223372036854770000"});
    // Both are prime, so no slot comes twice.
    slot_ = (slot_ + 7919) % 100'003;
    const auto seconds = (is_absolute ? start_ : 0) + (1 + slot_) * seconds_between_times;
    return std::to_string(name.starts_with('P') ? seconds * 1000 : seconds);
  }

  redis::request with_options(redis::request words, std::initializer_list<const char*> options) {
    for (auto more = below(2) + below(3); more > 0; --more) {
      const auto option = one_of(options);
      words.push_back(option);
      if (option.starts_with("EX") || option.starts_with("PX"))
        words.push_back(time(option));
    }
    return words;
  }

  redis::request well_counted() {
    switch (below(14)) {
      case 0:
      case 1:
        return with_options({"SET", key(), value()}, {"NX", "xx", "GET", "get", "EX", "PX", "EXAT",
                                                      "PXAT", "KeepTTL", "PERSIST"});
      case 2:
        return with_options({"GETEX", key()}, {"EX", "PX", "EXAT", "PXAT", "persist", "KEEPTTL"});
      case 3: {
        const auto name = one_of({"SETEX", "PSETEX"});
        return {name, key(), time(name), value()};
      }
      case 4:
      case 5: {
        const auto name = one_of({"EXPIRE", "PEXPIRE", "EXPIREAT", "PEXPIREAT"});
        return with_options({name, key(), time(name)}, {"NX", "XX", "gt", "LT"});
      }
      case 6:
        return {one_of({"SETNX", "GETSET", "APPEND"}), key(), value()};
      case 7:
        return {one_of({"INCRBY", "DecrBy"}), key(), integer()};
      case 8:
        return {"INCRBYFLOAT", key(), real()};
      case 9:
        return {one_of({"GETRANGE", "SUBSTR"}), key(), integer(), integer()};
      case 10:
        return {"SETRANGE", key(), integer(), value()};
      case 11:
        return {one_of({"TTL", "PTTL", "EXPIRETIME", "PEXPIRETIME"}), key()};
      default:
        return {one_of({"INCR", "DECR", "GET", "GETDEL", "DEL", "PERSIST"}), key()};
    }
  }

  std::mt19937 random_;
  std::string prefix_;
  std::int64_t slot_ = 0;
  std::int64_t start_ = std::chrono::system_clock::to_time_t(std::chrono::system_clock::now());
};

} // namespace onetrip::test

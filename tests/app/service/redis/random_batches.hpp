#pragma once

#include "app/service/redis/batch/batch.hpp"
#include "tests/app/service/redis/random_updates.hpp"

namespace onetrip::test {

/// Scripts and transactions on one key, of the commands of `random_updates`.
class random_batches {
public:
  struct step {
    /// On a second connection.
    bool is_rivals;
    redis::request words;
  };

  explicit random_batches(unsigned seed)
    : random_(seed), updates_(seed), key_("batch" + std::to_string(seed)) {}

  const std::string& key() const { return key_; }

  std::vector<step> next() {
    if (below(2) == 0)
      return transaction();
    const auto source = script();
    const auto sha = redis::sha1_hex(source);
    std::vector<step> steps;
    if (below(4) == 0)
      steps.push_back({false, {"SCRIPT", "LOAD", source}});
    steps.push_back({false, below(4) == 0 ? call(one_of({"EVALSHA", "EVALSHA_RO"}), sha)
                                          : call(one_of({"EVAL", "eval", "EVAL_RO"}), source)});
    steps.push_back({false, {"SCRIPT", "EXISTS", sha, "none"}});
    return steps;
  }

private:
  std::size_t below(std::size_t limit) { return random_() % limit; }

  std::string one_of(std::initializer_list<const char*> choices) {
    return choices.begin()[below(choices.size())];
  }

  /// No time in its reply could be compared inside another.
  redis::request command() {
    if (below(5) == 0)
      return {one_of({"TYPE", "EXISTS", "MGET", "STRLEN", "UNLINK", "TOUCH", "ECHO"}), key_};
    if (below(15) == 0)
      return {one_of({"MSET", "MSETNX"}), key_, "7", key_, "8"};
    auto words = updates_.next();
    while (words.size() < 2 || words[0].ends_with("TTL") || words[0].ends_with("TIME"))
      words = updates_.next();
    words[1] = key_;
    return words;
  }

  redis::request call(const std::string& name, const std::string& script) {
    return {name, script, below(8) > 0 ? "1" : one_of({"0", "9", "-1", "x"}), key_, "an argument"};
  }

  std::string redis_call() {
    auto source = one_of({"redis.call(", "redis.pcall(", "redis.pcall(", "pcall(redis.call, "});
    for (const auto& word : command()) {
      source += source.ends_with('\'') ? ", '" : "'";
      for (const char byte : word)
        source += '\\' + std::to_string(1000 + static_cast<unsigned char>(byte)).substr(1);
      source += '\'';
    }
    return source + ')';
  }

  std::string expression() {
    if (below(2) == 0)
      return redis_call();
    return one_of(
      {"nil",
       "true",
       "false",
       "3.99",
       "-3.99",
       "2^53",
       "'a\\0b'",
       "KEYS",
       "ARGV",
       "{}",
       "{1, {2, {'x'}}, nil, 4}",
       "{ok = 'a\\nb'}",
       "{err = 'MINE a\\nb'}",
       "{ok = 1}",
       "{double = 0.1}",
       "{double = 1/0}",
       "{double = 1e21}",
       "{big_number = '12'}",
       "{map = {a = 1}}",
       "{set = {a = true}}",
       "type",
       "math.floor(7 / 2)",
       "{verbatim_string = {format = 'md', string = 'x'}}",
       "redis.sha1hex('')",
       "redis.status_reply('FINE')",
       "redis.error_reply('one')",
       "redis.error_reply(1)",
       "redis.error_reply('-TWO words')",
       "redis.replicate_commands()",
       "{redis.REPL_ALL, redis.REPL_REPLICA, redis.set_repl(redis.REPL_ALL)}",
       "math.randomseed(-70001) or {math.random(1e9), math.random(-5, 5), 1e6 * math.random()}",
       "redis.call()",
       "redis.pcall('ping', {})",
       "redis.call('ping', 0.1)",
       "redis.call('ping', 1e15)",
       "redis.call('ping')",
       "#redis.call('time')",
       "redis.log(redis.LOG_DEBUG, 'x')",
       "error('mine')",
       "error({err = 'MINE too'})",
       "error()",
       "pcall(error, 'x')",
       "missing",
       "os.exit()",
       "(function() new = 1 end)()",
       "1 + nil",
       "1 +",
       "loadstring('return 5')()",
       "string.format('%5.2f', 1)",
       "redis.setresp(4)"});
  }

  std::string script() {
    auto source = one_of({"", "", "", "", "redis.setresp(3)\n", "#!lua flags=no-writes\n"});
    for (auto count = below(3); count > 0; --count)
      source += redis_call() + '\n';
    if (below(2) == 0)
      return source + "local only = " + expression() + "\nreturn only";
    source += "return {" + expression();
    return source + ",\n" + expression() + '}';
  }

  std::vector<step> transaction() {
    std::vector<step> steps;
    if (below(2) == 0)
      steps.push_back({false, {"WATCH", key_}});
    if (below(3) == 0)
      steps.push_back({true, {one_of({"SET", "SETNX", "APPEND"}), key_, "1"}});
    if (below(10) == 0)
      steps.push_back({false, {"UNWATCH"}});
    steps.push_back({false, {"MULTI"}});
    for (auto count = below(5); count > 0; --count)
      steps.push_back({false, below(5) > 0 ? command() : call("EVAL", script())});
    if (below(5) == 0)
      steps.push_back({false, {one_of({"MULTI", "UNWATCH", "PING", "NOPE"})}});
    if (below(10) == 0)
      steps.push_back({false, {one_of({"WATCH", "DISCARD", "EXEC"}), key_}});
    steps.push_back({false, {one_of({"EXEC", "EXEC", "EXEC", "DISCARD"})}});
    return steps;
  }

  std::mt19937 random_;
  random_updates updates_;
  std::string key_;
};

} // namespace onetrip::test

// The commands that replace or delete a whole value, and GETEX, which shares SET's options.

#include "app/service/redis/expiry.hpp"
#include "app/service/redis/key_commands.hpp"
#include "app/text/words.hpp"

#include <array>

namespace onetrip::redis {
namespace {

struct set_options {
  /// Of a group of options, a request may have one, though several times.
  struct choice {
    /// In lower case; empty for none.
    std::string_view name = {};
    std::string* argument = nullptr;
  };

  choice condition = {};
  choice lifetime = {};
  choice reply = {};
};

struct option_syntax {
  std::string_view name;
  set_options::choice set_options::*group;
  bool has_argument;
  /// The command that has it; empty for both.
  std::string_view only_for;
};

constexpr auto option_table = std::to_array<option_syntax>({
  {"nx", &set_options::condition, false, "set"},
  {"xx", &set_options::condition, false, "set"},
  {"ifeq", &set_options::condition, true, "set"},
  {"get", &set_options::reply, false, "set"},
  {"ex", &set_options::lifetime, true, ""},
  {"px", &set_options::lifetime, true, ""},
  {"exat", &set_options::lifetime, true, ""},
  {"pxat", &set_options::lifetime, true, ""},
  {"keepttl", &set_options::lifetime, false, "set"},
  {"persist", &set_options::lifetime, false, "getex"},
});

/// Empty for a syntax error.
std::optional<set_options> parse_set_options(request& words, std::size_t first) {
  set_options options;
  for (auto at = first; at < words.size(); ++at) {
    const auto* known = std::ranges::find_if(option_table, [&](const option_syntax& each) {
      return text::is_word(words[at], each.name)
             && (each.only_for.empty() || each.only_for == words[0]);
    });
    if (known == option_table.end() || (known->has_argument && ++at == words.size()))
      return std::nullopt;
    auto& chosen = options.*known->group;
    // Of two values to compare with, neither may be dropped.
    if (!chosen.name.empty() && (chosen.name != known->name || known->name == "ifeq"))
      return std::nullopt;
    chosen = {known->name, known->has_argument ? &words[at] : nullptr};
  }
  return options;
}

auto expiry_in(const set_options::choice& lifetime, std::string_view command) {
  return parse_expiry(*lifetime.argument, time_form::named(lifetime.name), time_range::positive,
                      command);
}

void answer_ok_if_applied(const update_outcome& done, reply_writer& out) {
  done.is_applied ? out.status("OK") : out.null();
}

single_update update_for(plain_write write, const set_options& options) {
  update wanted{update::always{}, update::set_value{std::move(write.value)}};
  if (options.condition.name == "nx")
    wanted.condition = update::if_value{};
  else if (options.condition.name == "xx")
    wanted.condition = update::if_present{};
  else if (options.condition.name == "ifeq")
    wanted.condition = update::if_value{std::move(*options.condition.argument)};
  if (write.lifetime)
    wanted.lifetime = *write.lifetime;
  else if (options.lifetime.name != "keepttl")
    wanted.lifetime = update::no_lifetime{};
  return {std::move(wanted),
          options.reply.name.empty() ? answer_ok_if_applied : answer_found_value};
}

key_plan plan_set_with(std::string value, const set_options& options, std::string_view command) {
  plain_write write{std::move(value)};
  if (options.lifetime.argument != nullptr) {
    auto end = expiry_in(options.lifetime, command);
    if (auto* bad = std::get_if<bad_arguments>(&end))
      return std::move(*bad);
    write.lifetime = std::get<expiry>(end);
    if (write.lifetime->term.count() == 0)
      write = {};
  }
  const bool is_blind = options.condition.name.empty() && options.reply.name.empty();
  if (is_blind && options.lifetime.name != "keepttl")
    return write;
  auto step = update_for(std::move(write), options);
  step.is_write_before_upgrade = is_blind;
  return step;
}

/// Gives nil for an absent key even if there is an `error`, as Redis 7.0's GETEX does.
key_rule read_or_complain(std::string error) {
  return [error = std::move(error)](const reading& found, reply_writer& out) {
    found.value && !error.empty() ? out.error(error) : out.value(found.value);
    return std::optional<update>{};
  };
}

} // namespace

key_plan plan_set(request& words) {
  const auto options = parse_set_options(words, 3);
  if (!options)
    return bad_arguments{std::string{syntax_error}};
  return plan_set_with(std::move(words[2]), *options, words[0]);
}

key_plan plan_setnx(request& words) {
  return single_update{{update::if_value{}, update::set_value{std::move(words[2])}},
                       answer_whether_applied};
}

key_plan plan_setex(request& words) {
  return plan_set_with(std::move(words[3]),
                       {.lifetime = {words[0] == "setex" ? "ex" : "px", &words[2]}}, words[0]);
}

key_plan plan_mset(request& words) {
  if (words.size() % 2 == 0)
    return bad_arguments{wrong_arity(words[0])};
  if (words[0] == "mset")
    return plain_write{std::move(words.back())};
  return single_update{{update::if_value{}, update::set_value{std::move(words.back())}},
                       answer_whether_applied};
}

key_plan plan_getset(request& words) {
  return plan_set_with(std::move(words[2]), {.reply = {"get"}}, words[0]);
}

key_plan plan_getex(request& words) {
  const auto options = parse_set_options(words, 2);
  if (!options)
    return bad_arguments{std::string{syntax_error}};
  if (options->lifetime.name.empty())
    return read_or_complain("");
  if (options->lifetime.name == "persist")
    return single_update{{update::if_present{}, update::keep_value{}, update::no_lifetime{}},
                         answer_found_value};
  auto end = expiry_in(options->lifetime, words[0]);
  if (auto* bad = std::get_if<bad_arguments>(&end))
    return read_or_complain(std::move(bad->error));
  return single_update{update_to(std::get<expiry>(end)), answer_found_value};
}

key_plan plan_getdel(request& /*words*/) {
  return single_update{erasure_if_present(), answer_found_value};
}

key_plan plan_delifeq(request& words) {
  return single_update{{update::if_value{std::move(words[2])}, update::set_value{}},
                       answer_whether_applied};
}

} // namespace onetrip::redis

// The commands that read or change only a key's lifetime.

#include "app/service/redis/expiry.hpp"
#include "app/service/redis/key_commands.hpp"
#include "app/text/words.hpp"

#include <span>

namespace onetrip::redis {
namespace {

struct expire_conditions {
  bool nx = false;
  bool xx = false;
  bool gt = false;
  bool lt = false;

  update::if_time_left for_update_to(std::chrono::milliseconds wanted) const {
    constexpr std::chrono::milliseconds tick{1};
    constexpr auto endless = update::if_time_left::endless;
    update::if_time_left left;
    if (nx || lt)
      left.at_least = nx ? endless : wanted + tick;
    if (xx || gt)
      left.at_most = (gt ? wanted : endless) - tick;
    return left;
  }

  /// For GT or LT. Terms could tell neither close dates apart, nor those beyond the longest term.
  bool allow_date(const expiry& wanted, const reading& found) const {
    if (!found.lifetime)
      return found.value && lt && !xx;
    const auto gain =
      is_date(found.date) ? wanted.date - found.date : wanted.term - *found.lifetime;
    return gt ? gain.count() > 0 : gain.count() < 0;
  }
};

std::variant<expire_conditions, bad_arguments> parse_expire_conditions(const request& words) {
  expire_conditions asked;
  for (const auto& word : std::span{words}.subspan(3)) {
    if (text::is_word(word, "nx"))
      asked.nx = true;
    else if (text::is_word(word, "xx"))
      asked.xx = true;
    else if (text::is_word(word, "gt"))
      asked.gt = true;
    else if (text::is_word(word, "lt"))
      asked.lt = true;
    else
      return bad_arguments{"ERR Unsupported option " + word.substr(0, max_quoted_bytes)};
  }
  if (asked.nx && (asked.xx || asked.gt || asked.lt))
    return bad_arguments{"ERR NX and XX, GT or LT options at the same time are not compatible"};
  if (asked.gt && asked.lt)
    return bad_arguments{"ERR GT and LT options at the same time are not compatible"};
  return asked;
}

void answer_whether_it_had_a_lifetime(const update_outcome& done, reply_writer& out) {
  out.integer(done.is_applied && done.found.lifetime ? 1 : 0);
}

} // namespace

key_plan plan_expire(request& words) {
  auto conditions = parse_expire_conditions(words);
  if (auto* bad = std::get_if<bad_arguments>(&conditions))
    return std::move(*bad);
  auto parsed = parse_expiry(words[2], time_form::named(words[0]), time_range::any, words[0]);
  if (auto* bad = std::get_if<bad_arguments>(&parsed))
    return std::move(*bad);
  const auto end = std::get<expiry>(parsed);
  const auto asked = std::get<expire_conditions>(conditions);
  if (is_date(end.date) && (asked.gt || asked.lt))
    return [end, asked](const reading& found, reply_writer& out) {
      const bool is_allowed = asked.allow_date(end, found);
      out.integer(is_allowed ? 1 : 0);
      return is_allowed ? std::optional{update_to(end)} : std::nullopt;
    };
  auto wanted = update_to(end);
  wanted.condition = asked.for_update_to(end.term);
  return single_update{std::move(wanted), answer_whether_applied};
}

key_plan plan_ttl(request& words) {
  return [form = time_form::named(words[0])](const reading& found, reply_writer& out) {
    out.integer(found.value ? form.number_for(found) : -2);
    return std::optional<update>{};
  };
}

key_plan plan_persist(request& /*words*/) {
  return single_update{{update::if_present{}, update::keep_value{}, update::no_lifetime{}},
                       answer_whether_it_had_a_lifetime};
}

} // namespace onetrip::redis

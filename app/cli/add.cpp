#include "app/cli/cluster_flags.hpp"
#include "app/cli/commands.hpp"
#include "app/cli/values.hpp"
#include "app/service/cluster/register_line.hpp"
#include "app/text/quoting.hpp"

#include <charconv>
#include <iostream>

namespace onetrip::cli {
namespace {

struct add_flags {
  client_flags client;
  std::string name;
  std::int64_t amount = 1;
};

std::int64_t parse_amount(std::string_view text) {
  const auto digits = text.starts_with('+') && !text.starts_with("+-") ? text.substr(1) : text;
  std::int64_t amount = 0;
  const auto [end, error] = std::from_chars(digits.begin(), digits.end(), amount);
  if (error != std::errc{} || end != digits.end())
    throw usage_error{"'" + text::excerpt(text) + "' is not a whole number that fits 64 bits"};
  return amount;
}

exit_code add_to_register(const add_flags& flags) {
  const cluster_client client{flags.client};
  const auto result = client->at(flags.name).add(flags.amount, flags.client.timeout);
  if (!result && (result.error() == errc::not_a_number || result.error() == errc::overflow))
    throw coded_error{exit_code::definite_no, describe(result.error()) + "; "
                                                + text::excerpt(flags.name) + " is unchanged"};
  const auto sum = std::to_string(or_raise(result));
  std::cout << (flags.client.json ? outcome_line(true, flags.name, sum) : sum + '\n');
  return exit_code::done;
}

} // namespace

command add_command() {
  const auto flags = std::make_shared<add_flags>();
  flag amount{"amount", "N", "A whole number, which may be negative (default 1)",
              [flags](const std::string& text) { flags->amount = parse_amount(text); }};
  amount.is_optional = true;
  return {"add", "Add to a counter and print the sum; exit 1 if it is no number or would overflow",
          "onetrip add visits",
          joined({{register_name_flag(flags->name), amount}, flags->client.describe()}),
          [flags] { return add_to_register(*flags); }};
}

} // namespace onetrip::cli

#include "app/cli/values.hpp"

#include "app/text/durations.hpp"
#include "app/text/quoting.hpp"
#include "onetrip/limits.hpp"

#include <fmt/format.h>

#include <charconv>

namespace onetrip::cli {

std::uint64_t parse_count(std::string_view text, std::uint64_t least, std::uint64_t most) {
  std::uint64_t count = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), count);
  if (error != std::errc{} || end != text.end() || count < least || count > most)
    throw usage_error{
      fmt::format("'{}' is not a whole number from {} to {}", text::excerpt(text), least, most)};
  return count;
}

std::chrono::nanoseconds parse_duration(std::string_view text) {
  if (const auto duration = text::parse_duration(text))
    return *duration;
  throw usage_error{fmt::format("'{}' is not a duration of up to {} with a unit, such as 5ms or 2s",
                                text::excerpt(text), text::spell_duration(text::max_duration))};
}

std::chrono::nanoseconds parse_positive_duration(std::string_view text) {
  const auto duration = parse_duration(text);
  if (duration == std::chrono::nanoseconds::zero())
    throw usage_error{"it must be above zero"};
  return duration;
}

std::chrono::milliseconds parse_long_duration(std::string_view text,
                                              std::chrono::milliseconds least,
                                              std::chrono::milliseconds most,
                                              std::string_view range) {
  if (const auto duration = text::parse_long_duration(text, most); duration && *duration >= least)
    return *duration;
  throw usage_error{
    fmt::format("'{}' is not a duration from {} with a unit, such as 30s, 12h or 7d",
                text::excerpt(text), range)};
}

std::chrono::milliseconds parse_lifetime(std::string_view text) {
  return parse_long_duration(text, std::chrono::milliseconds{1}, max_lifetime,
                             "1ms to 365242d, which is 1000 years");
}

net::address parse_address(std::string_view text) {
  if (const auto address = net::parse_address(text))
    return *address;
  throw usage_error{fmt::format("'{}' is not {}", text::excerpt(text), net::address_form)};
}

std::vector<std::string_view> split_list(std::string_view list) {
  std::vector<std::string_view> parts;
  for (auto comma = list.find(','); comma != std::string_view::npos; comma = list.find(',')) {
    parts.push_back(list.substr(0, comma));
    list.remove_prefix(comma + 1);
  }
  parts.push_back(list);
  return parts;
}

flag switch_flag(std::string name, std::string help, bool& target) {
  return {std::move(name), "", std::move(help), [&target](const std::string&) { target = true; }};
}

flag json_flag(bool& target) {
  return switch_flag("--json", "Print the result as JSON", target);
}

flag insecure_flag(bool& target) {
  return switch_flag("--insecure", "Allow listening beyond loopback without TLS", target);
}

flag tls_flag(std::string& target) {
  auto described =
    file_flag("--tls", "Use mutual TLS, with the certificates of `init --tls`", target);
  described.placeholder = "DIR";
  return described;
}

flag file_flag(std::string name, std::string help, std::string& target) {
  return {std::move(name), "FILE", std::move(help), [&target](const std::string& path) {
            if (path.empty())
              throw usage_error{"the file name is empty"};
            target = path;
          }};
}

flag count_flag(std::string name, std::string placeholder, const std::string& help,
                std::uint64_t& target, std::uint64_t least, std::uint64_t most) {
  const bool has_limit = most < any_count;
  return {
    std::move(name), std::move(placeholder),
    fmt::format("{} (default {}{})", help, target,
                has_limit ? fmt::format(", at most {}", most) : ""),
    [&target, least, most](const std::string& text) { target = parse_count(text, least, most); }};
}

std::vector<flag> joined(std::initializer_list<std::vector<flag>> groups) {
  std::vector<flag> all;
  for (const auto& group : groups)
    all.insert(all.end(), group.begin(), group.end());
  return all;
}

} // namespace onetrip::cli

#include "app/lab/experiment/spelling.hpp"

#include "app/text/durations.hpp"
#include "app/text/quoting.hpp"

#include <fmt/format.h>

namespace onetrip {

std::string_view name_of(message_kind kind) {
  constexpr std::array<std::string_view, std::variant_size_v<peer_message>> names{
    "WRITE", "READ", "STATE", "STORE", "ACK"};
  return names.at(static_cast<std::size_t>(kind));
}

std::string spell_crash(const planned_crash& crash) {
  if (const auto limit = crash.limit())
    return fmt::format("{}@{}{}", index_of(crash.victim),
                       limit->writes_only ? write_sends_prefix : any_sends_prefix, limit->sends);
  return fmt::format("{}@{}", index_of(crash.victim),
                     text::spell_duration(std::get<std::chrono::nanoseconds>(crash.moment)));
}

std::string spell_message(const message_label& label, std::size_t writers) {
  const auto name = name_of(label.kind);
  if (label.kind == message_kind::read || label.kind == message_kind::ack)
    return fmt::format("{}(rsn {})", name, label.round.number);
  auto version = fmt::format("wsn {}", label.version.sequence);
  if (writers > 1 && label.version.sequence > 0)
    version += fmt::format(" of p{}", index_of(label.version.writer));
  if (label.kind == message_kind::write)
    return fmt::format("{}({})", name, version);
  return fmt::format("{}(rsn {}, {})", name, label.round.number, version);
}

std::string spell_value(const value& v) {
  const auto bytes = v.bytes();
  return bytes ? text::excerpt(text::json_string(*bytes)) : "absent";
}

} // namespace onetrip

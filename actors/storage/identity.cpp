#include "actors/storage/identity.hpp"

#include "actors/storage/encoding.hpp"
#include "actors/storage/format_1.hpp"
#include "actors/storage/store_error.hpp"
#include "actors/text/joined.hpp"

#include <charconv>
#include <random>

namespace onetrip::storage {
namespace {

std::string with_checksum(const std::string& lines) {
  return lines + "checksum " + std::to_string(checksum_of(lines, 0)) + '\n';
}

std::string field(const std::string& text, const std::string& key) {
  const auto line = text.find('\n' + key + ' ');
  if (line == std::string::npos)
    return {};
  const auto start = line + key.size() + 2;
  return text.substr(start, text.find('\n', start) - start);
}

/// 0 if there is none.
std::uint64_t number_field(const std::string& text, const std::string& key) {
  const auto digits = field(text, key);
  std::uint64_t number = 0;
  std::from_chars(digits.data(), digits.data() + digits.size(), number);
  return number;
}

} // namespace

store_id draw_store_id() {
  std::random_device device;
  return std::uniform_int_distribution<store_id>{1}(device);
}

std::string identity_text(const store_owner& owner, const identity& own) {
  return with_checksum("onetrip store\nformat " + std::to_string(own.format) + "\ncluster "
                       + owner.cluster + '\n'
                       + (own.format == 1 ? format_1::members_line(owner) : "") + "node "
                       + owner.name() + "\nstore " + std::to_string(own.store) + '\n');
}

identity identity_in(const std::string& text, const store_owner& expected) {
  // Before the checksum, which a later format may define anew.
  const auto format = number_field(text, "format");
  if (format > newest_format)
    throw store_error{"has format " + std::to_string(format)
                      + ", and this version of onetrip knows " + "format "
                      + std::to_string(newest_format) + "; use a newer one"};
  if (text != with_checksum(text.substr(0, text.rfind("checksum "))))
    throw_damaged("its identity file fails its checksum");
  if (const auto found = field(text, "cluster"); found != expected.cluster)
    throw store_error{"belongs to cluster '" + found + "', not to '" + expected.cluster + "'"};
  if (format == 1)
    require_members(field(text, "members"), expected);
  const auto& own_name = expected.name();
  if (const auto found = field(text, "node"); found != own_name)
    throw store_error{"belongs to node " + found + ", not to node " + own_name};
  return {number_field(text, "store"), static_cast<format_number>(format)};
}

void require_members(const std::string& found, const store_owner& expected) {
  if (const auto wanted = joined(expected.members, " "); found != wanted)
    throw store_error{
      "belongs to a cluster of the nodes " + found + ", not " + wanted
      + "; start it with its former file. Members change with `onetrip reconfigure`, once all run "
        "this release, and a node that has never served can start on an empty folder"};
}

} // namespace onetrip::storage

#include "actors/storage/encoding.hpp"

#include <boost/endian/conversion.hpp>
#include <xxhash.h>

#include <array>
#include <cstring>
#include <span>

namespace onetrip::storage {
namespace {

constexpr std::size_t word_bytes = sizeof(std::uint64_t);

template <class Words>
std::uint64_t checksum_of_words(Words content, std::uint64_t seed) {
  for (auto& word : content)
    boost::endian::native_to_little_inplace(word);
  return XXH3_64bits_withSeed(content.data(), content.size() * word_bytes, seed);
}

std::string bytes_of(words content) {
  for (auto& word : content)
    boost::endian::native_to_little_inplace(word);
  return {reinterpret_cast<const char*>(content.data()), content.size() * word_bytes};
}

/// Less any bytes after the last whole one.
words words_in(std::string_view bytes) {
  words content(bytes.size() / word_bytes);
  if (!content.empty())
    std::memcpy(content.data(), bytes.data(), content.size() * word_bytes);
  for (auto& word : content)
    boost::endian::little_to_native_inplace(word);
  return content;
}

} // namespace

std::uint64_t checksum_of(std::string_view bytes, std::uint64_t seed) {
  return XXH3_64bits_withSeed(bytes.data(), bytes.size(), seed);
}

std::uint64_t checksum_of(const record& each, store_id store) {
  const auto bytes = each.value.bytes();
  const std::array<std::uint64_t, 4> numbers{each.change, each.version.sequence,
                                             index_of(each.version.writer), bytes ? 1U : 0U};
  const auto plain =
    checksum_of(bytes.value_or(""), checksum_of(each.name, checksum_of_words(numbers, store)));
  const std::array<std::uint64_t, 2> more{each.version.step, static_cast<std::uint64_t>(each.kind)};
  const auto details = details_of(each);
  if (more == decltype(more){} && !details)
    return plain;
  return checksum_of(details.value_or(""), checksum_of_words(more, plain));
}

std::optional<std::string> details_of(const record& each) {
  if (!each.lifetime)
    return std::nullopt;
  const auto& [term, first_step, end, date] = *each.lifetime;
  words content{term, first_step, end};
  if (date.count() != 0)
    content.push_back(static_cast<std::uint64_t>(date.count()));
  return bytes_of(std::move(content));
}

bool read_details(std::optional<std::string_view> details, record& each) {
  if (const auto content = words_in(details.value_or("")); content.size() >= 3)
    each.lifetime = {content[0], content[1], content[2],
                     std::chrono::milliseconds(content.size() > 3 ? content[3] : 0)};
  return each.kind <= record_kind::accepted_state && details_of(each) == details;
}

std::uint64_t share_in_digest(change_number change) {
  return checksum_of_words(std::array{change}, 0);
}

std::string seal(const words& content, store_id store) {
  auto all = content;
  all.push_back(checksum_of_words(content, store));
  return bytes_of(std::move(all));
}

std::optional<words> unseal(std::string_view bytes, store_id store) {
  auto content = words_in(bytes);
  if (content.empty())
    return std::nullopt;
  content.pop_back();
  return seal(content, store) == bytes ? std::optional{content} : std::nullopt;
}

words words_of(const standing& known) {
  const auto& [phase, era, roster, retired, format_in_identity, starts_in_own_row, sweep_in_head] =
    known;
  words content{static_cast<std::uint64_t>(phase), era.id, era.parent, era.generation};
  for (std::size_t node = 0; node < roster.size(); ++node)
    content.insert(content.end(), {roster[node], era.id != 0 ? era.founders.at(node) : 0});
  for (const auto& [node, store] : retired)
    content.insert(content.end(), {index_of(node), store});
  return content;
}

std::optional<standing> standing_from(const words& content, std::size_t nodes) {
  constexpr std::size_t fixed_words = 4;
  if (content.size() < fixed_words + 2 * nodes || content.size() % 2 != 0)
    return std::nullopt;
  standing known{static_cast<store_phase>(content[0]), {content[1], content[2], content[3]}};
  for (auto pair = content.begin() + fixed_words; pair != content.end(); pair += 2) {
    if (known.roster.size() == nodes) {
      known.retired.push_back({process_at(pair[0]), pair[1]});
      continue;
    }
    known.roster.push_back(pair[0]);
    if (known.era.id != 0)
      known.era.founders.push_back(pair[1]);
  }
  return known;
}

words words_of(const std::vector<store_start>& starts) {
  words content;
  for (const auto& [after, id] : starts)
    content.insert(content.end(), {after, id});
  return content;
}

std::vector<store_start> starts_from(const words& content) {
  std::vector<store_start> starts;
  for (std::size_t next = 0; next + 1 < content.size(); next += 2)
    starts.push_back({content[next], content[next + 1]});
  return starts;
}

words words_of(const configuration& members) {
  words content{members.epoch, index_of(members.next_id)};
  for (const auto& each : members.members) {
    content.insert(content.end(), {index_of(each.id), each.name.size()});
    content.insert(content.end(), each.name.begin(), each.name.end());
  }
  return content;
}

std::optional<configuration> configuration_from(const words& content) {
  if (content.size() < 2)
    return std::nullopt;
  configuration found{content[0], {}, process_at(content[1])};
  for (auto rest = std::span{content}.subspan(2); !rest.empty(); rest = rest.subspan(2 + rest[1])) {
    if (rest.size() < 2 || rest[1] > rest.size() - 2)
      return std::nullopt;
    auto& next = found.members.emplace_back(member{process_at(rest[0]), {}});
    for (const auto letter : rest.subspan(2, rest[1]))
      next.name += static_cast<char>(letter);
  }
  return found;
}

} // namespace onetrip::storage

// A store's bytes, as docs/operations.md describes them. Stores in the field depend on each.

#pragma once

#include "messages/commit.hpp"
#include "messages/hello.hpp"

namespace onetrip::storage {

using words = std::vector<std::uint64_t>;

std::uint64_t checksum_of(std::string_view bytes, std::uint64_t seed);

/// It covers the record's number too, and fits only its own store.
std::uint64_t checksum_of(const record& each, store_id store);

/// What else its kind of record has, as little-endian words. Empty for a plain write.
std::optional<std::string> details_of(const record& each);

/// False if they do not fit the record's kind.
bool read_details(std::optional<std::string_view> details, record& each);

/// What a record adds to the digest, a sum that shows whether any is missing.
std::uint64_t share_in_digest(change_number change);

/// Little-endian, with a checksum at the end.
std::string seal(const words& content, store_id store);

/// Empty if the bytes are not what `seal` made.
std::optional<words> unseal(std::string_view bytes, store_id store);

words words_of(const standing& known);

/// Empty if the words are too few or too many.
std::optional<standing> standing_from(const words& content, std::size_t nodes);

words words_of(const std::vector<store_start>& starts);
std::vector<store_start> starts_from(const words& content);

/// Of the founders. Sealed words, in which a name is its length and then a word for each byte.
words words_of(const configuration& members);
std::optional<configuration> configuration_from(const words& content);

} // namespace onetrip::storage

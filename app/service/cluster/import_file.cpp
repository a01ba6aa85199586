#include "app/service/cluster/import_file.hpp"

#include "app/service/cluster/register_line.hpp"
#include "app/text/quoting.hpp"
#include "onetrip/limits.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <cmath>
#include <map>

namespace onetrip {
namespace {

using nlohmann::json;

void allow_keys(const json& fields, std::initializer_list<std::string_view> known,
                std::string_view advice) {
  for (const auto& field : fields.items())
    if (std::ranges::find(known, field.key()) == known.end())
      throw bad_entry{
        fmt::format("unknown key {}{}", text::json_string(text::excerpt(field.key())), advice)};
}

/// Null if it is missing.
const json& field_in(const json& fields, std::string_view key) {
  static const json missing;
  const auto found = fields.find(key);
  return found != fields.end() ? *found : missing;
}

std::optional<std::string> text_in(const json& fields, const std::string& key) {
  const auto& content = field_in(fields, key);
  if (content.is_null())
    return std::nullopt;
  if (!content.is_string())
    throw bad_entry{'"' + key + "\" must be a string in quotes"};
  return content.get<std::string>();
}

std::string decoded_field(const std::string& key, const std::optional<std::string>& base64) {
  auto bytes = base64 ? from_base64(*base64) : std::nullopt;
  if (!bytes)
    throw bad_entry{'"' + key + "\" is not base64"};
  return std::move(*bytes);
}

/// To etcd and Consul, no value and an empty one are the same. Neither is a deletion.
std::string foreign_value_in(const json& fields) {
  return decoded_field("value", text_in(fields, "value").value_or(""));
}

/// etcd's HTTP gateway puts numbers in quotes.
bool is_set(const json& fields, const std::string& key) {
  const auto& content = field_in(fields, key);
  return !content.is_null() && content != 0 && content != "0" && content != false;
}

std::optional<std::string> own_bytes_in(const json& fields, const std::string& key) {
  const auto encoded = key + "_base64";
  if (fields.contains(key) == fields.contains(encoded))
    throw bad_entry{fmt::format(R"(it needs either "{}" or "{}")", key, encoded)};
  return fields.contains(key) ? text_in(fields, key)
                              : decoded_field(encoded, text_in(fields, encoded));
}

named_value own_register_in(const json& fields) {
  allow_keys(fields, {"name", "name_base64", "value", "value_base64", "ttl_ms"},
             R"(; use "name", "value" and "ttl_ms", in lower case, or the output of )"
             "`etcdctl get -w json` or `consul kv export`");
  named_value parsed{own_bytes_in(fields, "name").value_or(""), own_bytes_in(fields, "value")};
  const auto& lifetime = field_in(fields, "ttl_ms");
  if (lifetime.is_null())
    return parsed;
  const auto count = lifetime.is_number() ? lifetime.get<double>() : 0.0;
  if (count < 1 || count > static_cast<double>(max_lifetime.count()) || count > std::floor(count))
    throw bad_entry{fmt::format(R"("ttl_ms" must be a whole number from 1 to {}, without quotes)",
                                max_lifetime.count())};
  if (!parsed.value)
    throw bad_entry{R"(a "value" of null deletes, so it takes no "ttl_ms")"};
  parsed.lifetime.emplace(lifetime.get<std::int64_t>());
  return parsed;
}

class import_reader {
public:
  import_reader(const import_options& options, const register_sink& take)
    : options_(options), take_(take) {}

  void take_entry(const json& fields, entry_place place) {
    if (fields.contains("header") || fields.contains("kvs"))
      end_etcd_reply(fields, place);
    else if (fields.contains("key"))
      take_consul_key(fields, place);
    else
      take_(own_register_in(fields), place);
  }

  void take_etcd_key(const json& fields, entry_place place) {
    allow_keys(fields, {"key", "value", "lease", "create_revision", "mod_revision", "version"},
               " among etcd's \"kvs\"");
    named_value parsed{decoded_field("key", text_in(fields, "key")), foreign_value_in(fields)};
    ++reply_.keys;
    reply_.has_value |= fields.contains("value");
    if (is_set(fields, "lease")) {
      parsed.lifetime = options_.lease_lifetime;
      if (!parsed.lifetime)
        note_name("keys with a lease will never expire, unless you import them with --lease-ttl D",
                  parsed.name);
    }
    take_(std::move(parsed), place);
  }

  std::vector<std::string> warnings() const {
    std::vector<std::string> lines;
    lines.reserve(notes_.size());
    for (const auto& [what, seen] : notes_)
      lines.push_back(seen.count == 1
                        ? fmt::format("{}: {}", what, seen.first)
                        : fmt::format("{}: {} and {} more", what, seen.first, seen.count - 1));
    return lines;
  }

private:
  struct etcd_reply {
    std::uint64_t keys = 0;
    bool has_value = false;
  };

  struct occurrences {
    std::string first;
    std::uint64_t count = 0;
  };

  void end_etcd_reply(const json& fields, entry_place place) {
    allow_keys(fields, {"header", "kvs", "more", "count"}, " in a reply of `etcdctl get`");
    if (const auto& list = field_in(fields, "kvs"); !list.is_null() && !list.is_array())
      throw bad_entry{R"("kvs" must be a list)"};
    const auto [keys, has_value] = std::exchange(reply_, {});
    if (keys > 0 && !has_value && !options_.takes_empty_values)
      throw bad_entry{"no key of this reply has a value, as after `etcdctl get --keys-only`. If "
                      "all are really empty, add --empty-values"};
    const auto& count = field_in(fields, "count");
    const bool lacks_some = count.is_number() ? count > keys : is_set(fields, "count") && keys == 0;
    if (lacks_some || is_set(fields, "more"))
      note("etcd had more keys than it gave, as with `etcdctl get --limit`",
           fmt::format("the reply at {} (keys: {})", place.text(), keys));
  }

  void take_consul_key(const json& fields, entry_place place) {
    // Or a plain value that happens to be base64 would be decoded.
    if (!fields.contains("flags") || !fields.contains("value"))
      throw bad_entry{R"(an entry with a "key" must be of `consul kv export`, with "flags" and )"
                      R"("value", or among etcd's "kvs". Our own have a "name")"};
    allow_keys(fields, {"key", "flags", "value", "namespace", "partition"},
               " in an entry of `consul kv export`");
    named_value parsed{text_in(fields, "key").value_or(""), foreign_value_in(fields)};
    if (is_set(fields, "flags"))
      note_name("Consul's flags are left out", parsed.name);
    if (text_in(fields, "namespace").value_or("default") != "default"
        || text_in(fields, "partition").value_or("default") != "default")
      note_name("Consul's namespaces and partitions are left out", parsed.name);
    if (parsed.name.find("\xEF\xBF\xBD") != std::string::npos)
      note_name("names keep the U+FFFD that Consul exports in place of bytes that are not UTF-8",
                parsed.name);
    take_(std::move(parsed), place);
  }

  void note_name(std::string_view what, const std::string& name) {
    note(what, '\'' + text::excerpt(name) + '\'');
  }

  void note(std::string_view what, std::string example) {
    ++notes_.try_emplace(what, occurrences{std::move(example)}).first->second.count;
  }

  const import_options& options_;
  const register_sink& take_;
  etcd_reply reply_;
  /// By a literal.
  std::map<std::string_view, occurrences> notes_;
};

} // namespace

std::vector<std::string> read_import_file(std::istream& input, const import_options& options,
                                          const register_sink& take) {
  import_reader reader{options, take};
  // JSON spells a byte with up to six.
  read_json_entries(input,
                    {7 * max_value_bytes, std::bind_front(&import_reader::take_entry, &reader),
                     "kvs", std::bind_front(&import_reader::take_etcd_key, &reader)});
  return reader.warnings();
}

} // namespace onetrip

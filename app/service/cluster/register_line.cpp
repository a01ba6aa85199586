#include "app/service/cluster/register_line.hpp"

#include "app/text/quoting.hpp"
#include "onetrip/limits.hpp"

#include <nlohmann/json.hpp>
#include <openssl/evp.h>

#include <algorithm>
#include <cmath>
#include <map>

namespace onetrip {
namespace {

using json = nlohmann::json;

/// By key: a string or null, or the number of a lifetime.
using line_fields = std::map<std::string, json>;

constexpr std::string_view lifetime_key = "ttl_ms";

std::string to_base64(const std::string& bytes) {
  std::string text((bytes.size() + 2) / 3 * 4 + 1, '\0');
  const auto length = EVP_EncodeBlock(reinterpret_cast<unsigned char*>(text.data()),
                                      reinterpret_cast<const unsigned char*>(bytes.data()),
                                      static_cast<int>(bytes.size()));
  text.resize(static_cast<std::size_t>(length));
  return text;
}

std::string from_base64(const std::string& text, const std::string& key) {
  std::string bytes(text.size(), '\0');
  const auto length = EVP_DecodeBlock(reinterpret_cast<unsigned char*>(bytes.data()),
                                      reinterpret_cast<const unsigned char*>(text.data()),
                                      static_cast<int>(text.size()));
  // OpenSSL decodes padding as zeros, and lets much pass that is not base64.
  bytes.resize(static_cast<std::size_t>(
    std::max(0, length - (text.ends_with('=') ? 1 : 0) - (text.ends_with("==") ? 1 : 0))));
  if (to_base64(bytes) != text)
    throw bad_register_line{'"' + key + "\" is not base64"};
  return bytes;
}

std::string bytes_field(const std::string& key, const std::string& bytes) {
  try {
    return '"' + key + "\":" + json(bytes).dump();
  } catch (const json::type_error&) {
    return '"' + key + "_base64\":\"" + to_base64(bytes) + '"';
  }
}

/// `kind` is what the parser met after `key`.
void check_field(const std::string& key, json::parse_event_t kind, const json& content) {
  const bool is_plain = kind == json::parse_event_t::value;
  if (is_plain && content.is_null())
    return;
  if (key != lifetime_key) {
    if (!is_plain || !content.is_string())
      throw bad_register_line{text::json_string(key) + " must be a string in quotes"};
    return;
  }
  const auto count = is_plain && content.is_number() ? content.get<double>() : 0.0;
  if (count < 1 || count > static_cast<double>(max_lifetime.count()) || count > std::floor(count))
    throw bad_register_line{R"("ttl_ms" must be a whole number from 1 to )"
                            + std::to_string(max_lifetime.count()) + ", without quotes"};
}

void check_key(const std::string& key) {
  if (key != "name" && key != "name_base64" && key != "value" && key != "value_base64"
      && key != lifetime_key)
    throw bad_register_line{"unknown key " + text::json_string(text::excerpt(key))
                            + R"(; use "name", "value" and "ttl_ms", in lower case)"};
}

/// It stops at the first thing that does not belong, so nothing nests.
line_fields fields_of(std::string_view line) {
  using event = json::parse_event_t;
  line_fields fields;
  std::string key;
  const auto take = [&](int depth, event kind, json& parsed) {
    if (depth == 0 && (kind == event::object_start || kind == event::object_end))
      return true;
    if (depth == 0)
      throw bad_register_line{R"(each line must be an object, such as {"name":"x","value":"1"})"};
    if (kind == event::key) {
      key = parsed.get<std::string>();
      check_key(key);
      if (!fields.try_emplace(key).second)
        throw bad_register_line{"the key " + text::json_string(key) + " comes twice"};
    } else {
      check_field(key, kind, parsed);
      fields[key] = parsed;
    }
    return true;
  };
  if (json::parse(line, take, false).is_discarded() || line.find('\0') != std::string_view::npos)
    throw bad_register_line{"it is not JSON in UTF-8, or is cut short: " + text::excerpt(line)};
  return fields;
}

std::optional<std::string> bytes_in(const line_fields& fields, const std::string& key) {
  const auto plain = fields.find(key);
  const auto encoded = fields.find(key + "_base64");
  if ((plain == fields.end()) == (encoded == fields.end()))
    throw bad_register_line{"it needs either \"" + key + "\" or \"" + key + "_base64\""};
  if (plain != fields.end())
    return plain->second.is_null() ? std::nullopt : std::optional{plain->second.get<std::string>()};
  return from_base64(encoded->second.is_null() ? "?" : encoded->second.get<std::string>(),
                     encoded->first);
}

std::string register_fields(const std::string& name, const std::optional<std::string>& value,
                            std::optional<std::chrono::milliseconds> lifetime) {
  auto fields =
    bytes_field("name", name) + ',' + (value ? bytes_field("value", *value) : R"("value":null)");
  // Even in a value's last millisecond, the line must be one that an import takes.
  if (value && lifetime)
    fields +=
      R"(,"ttl_ms":)"
      + std::to_string(std::clamp(*lifetime, std::chrono::milliseconds{1}, max_lifetime).count());
  return fields;
}

} // namespace

std::string name_line(const std::string& name) {
  return '{' + bytes_field("name", name) + "}\n";
}

std::string register_line(const std::string& name, const std::optional<std::string>& value,
                          std::optional<std::chrono::milliseconds> lifetime) {
  return '{' + register_fields(name, value, lifetime) + "}\n";
}

std::string outcome_line(bool is_ok, const std::string& name,
                         const std::optional<std::string>& value,
                         std::optional<std::chrono::milliseconds> lifetime) {
  return (is_ok ? R"({"ok":true,)" : R"({"ok":false,)") + register_fields(name, value, lifetime)
         + "}\n";
}

named_value parse_register_line(std::string_view line) {
  const auto fields = fields_of(line);
  named_value parsed{bytes_in(fields, "name").value_or(""), bytes_in(fields, "value"),
                     std::nullopt};
  const auto lifetime = fields.find(std::string{lifetime_key});
  if (lifetime == fields.end() || lifetime->second.is_null())
    return parsed;
  if (!parsed.value)
    throw bad_register_line{R"(a "value" of null deletes, so it takes no "ttl_ms")"};
  parsed.lifetime.emplace(lifetime->second.get<std::int64_t>());
  return parsed;
}

} // namespace onetrip

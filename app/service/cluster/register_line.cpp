#include "app/service/cluster/register_line.hpp"

#include "app/text/quoting.hpp"

#include <nlohmann/json.hpp>
#include <openssl/evp.h>

#include <map>

namespace onetrip {
namespace {

using json = nlohmann::json;

/// By key; empty for null.
using line_fields = std::map<std::string, std::optional<std::string>>;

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
      if (!fields.try_emplace(key).second)
        throw bad_register_line{"the key " + text::json_string(text::excerpt(key))
                                + " comes twice"};
    } else if (kind == event::value && parsed.is_string()) {
      fields[key] = parsed.get<std::string>();
    } else if (kind != event::value || !parsed.is_null()) {
      throw bad_register_line{text::json_string(text::excerpt(key))
                              + " must be a string in quotes"};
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
    return plain->second;
  return from_base64(encoded->second.value_or("?"), encoded->first);
}

} // namespace

std::string name_line(const std::string& name) {
  return '{' + bytes_field("name", name) + "}\n";
}

std::string register_line(const std::string& name, const std::optional<std::string>& value) {
  return '{' + bytes_field("name", name) + ','
         + (value ? bytes_field("value", *value) : R"("value":null)") + "}\n";
}

named_value parse_register_line(std::string_view line) {
  const auto fields = fields_of(line);
  for (const auto& [key, content] : fields)
    if (key != "name" && key != "name_base64" && key != "value" && key != "value_base64")
      throw bad_register_line{"unknown key " + text::json_string(text::excerpt(key))
                              + R"(; use "name" and "value", in lower case)"};
  return {bytes_in(fields, "name").value_or(""), bytes_in(fields, "value")};
}

} // namespace onetrip

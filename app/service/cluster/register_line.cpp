#include "app/service/cluster/register_line.hpp"

#include "onetrip/limits.hpp"

#include <nlohmann/json.hpp>
#include <openssl/evp.h>

#include <algorithm>

namespace onetrip {
namespace {

using nlohmann::json;

std::string to_base64(const std::string& bytes) {
  std::string text((bytes.size() + 2) / 3 * 4 + 1, '\0');
  const auto length = EVP_EncodeBlock(reinterpret_cast<unsigned char*>(text.data()),
                                      reinterpret_cast<const unsigned char*>(bytes.data()),
                                      static_cast<int>(bytes.size()));
  text.resize(static_cast<std::size_t>(length));
  return text;
}

std::string bytes_field(const std::string& key, const std::string& bytes) {
  try {
    return '"' + key + "\":" + json(bytes).dump();
  } catch (const json::type_error&) {
    return '"' + key + "_base64\":\"" + to_base64(bytes) + '"';
  }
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

std::optional<std::string> from_base64(const std::string& text) {
  std::string bytes(text.size(), '\0');
  const auto length = EVP_DecodeBlock(reinterpret_cast<unsigned char*>(bytes.data()),
                                      reinterpret_cast<const unsigned char*>(text.data()),
                                      static_cast<int>(text.size()));
  // OpenSSL decodes padding as zeros, and lets much pass that is not base64.
  bytes.resize(static_cast<std::size_t>(
    std::max(0, length - (text.ends_with('=') ? 1 : 0) - (text.ends_with("==") ? 1 : 0))));
  return to_base64(bytes) == text ? std::optional{std::move(bytes)} : std::nullopt;
}

} // namespace onetrip

#include "app/report/cluster_report.hpp"

#include "app/report/table.hpp"
#include "app/text/quoting.hpp"

#include <nlohmann/json.hpp>
#include <openssl/evp.h>

namespace onetrip::report {
namespace {

using json = nlohmann::ordered_json;

std::string base64(const std::string& bytes) {
  std::string text((bytes.size() + 2) / 3 * 4 + 1, '\0');
  const auto length = EVP_EncodeBlock(reinterpret_cast<unsigned char*>(text.data()),
                                      reinterpret_cast<const unsigned char*>(bytes.data()),
                                      static_cast<int>(bytes.size()));
  text.resize(static_cast<std::size_t>(length));
  return text;
}

void add_bytes(json& object, const std::string& field, const std::string& bytes) {
  if (json::parse(text::json_string(bytes)) == bytes)
    object[field] = bytes;
  else
    object[field + "_base64"] = base64(bytes);
}

std::string name_of(node_status::condition state) {
  if (state == node_status::condition::serving)
    return "serving";
  return state == node_status::condition::not_serving ? "not serving" : "unreachable";
}

} // namespace

std::string register_json(const std::string& name, const std::optional<std::string>& value) {
  json result;
  add_bytes(result, "name", name);
  if (value)
    add_bytes(result, "value", *value);
  else
    result["value"] = nullptr;
  return result.dump() + '\n';
}

std::string status_text(const std::vector<node_status>& nodes, bool is_available) {
  table rows{"lllrrl"};
  rows.add({"node", "address", "state", "registers", "pending", ""});
  for (const auto& node : nodes) {
    const auto figure = [&](std::uint64_t count) {
      return node.state == node_status::condition::unreachable ? "-" : std::to_string(count);
    };
    rows.add({node.name, node.address, name_of(node.state), figure(node.registers),
              figure(node.pending), text::printable(node.remark)});
  }
  return rows.render() + (is_available ? "A majority serves.\n" : "No majority serves.\n");
}

std::string status_json(const std::vector<node_status>& nodes, bool is_available) {
  json result{{"majority", is_available}};
  for (const auto& node : nodes)
    result["nodes"].push_back({{"name", node.name},
                               {"address", node.address},
                               {"state", name_of(node.state)},
                               {"registers", node.registers},
                               {"pending", node.pending},
                               {"remark", node.remark}});
  return result.dump(-1, ' ', false, json::error_handler_t::replace) + '\n';
}

} // namespace onetrip::report

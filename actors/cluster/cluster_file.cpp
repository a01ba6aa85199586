#include "actors/cluster/directory.hpp"
#include "onetrip/error.hpp"

#include <toml++/toml.h>

#include <algorithm>
#include <fstream>

namespace onetrip {
namespace {

constexpr std::size_t max_file_bytes = std::size_t{256} << 10U;
/// This also bounds the depth of dotted keys, which toml++ follows by recursion.
constexpr std::size_t max_line_bytes = 2048;

/// Line 0 means the file as a whole.
struct file_error : std::runtime_error {
  file_error(std::size_t where, const std::string& cause) : runtime_error(cause), line(where) {}

  std::size_t line;
};

std::string read_text(const std::filesystem::path& file) {
  std::ifstream input{file, std::ios::binary};
  std::string text(max_file_bytes + 1, '\0');
  input.read(text.data(), std::ssize(text));
  if (!input.is_open() || input.bad())
    throw file_error{0, std::generic_category().message(errno)};
  text.resize(static_cast<std::size_t>(input.gcount()));
  if (text.size() > max_file_bytes)
    throw file_error{0, "it is larger than 256 KiB"};
  std::size_t line = 1;
  for (std::size_t start = 0; start < text.size(); ++line) {
    const auto end = std::min(text.find('\n', start), text.size());
    if (end - start > max_line_bytes)
      throw file_error{line, "a line longer than 2048 bytes"};
    if (text.find('\0', start) < end)
      throw file_error{line, "a NUL byte; if the file is UTF-16, save it as UTF-8"};
    start = end + 1;
  }
  return text;
}

std::size_t line_of(const toml::node& node) {
  return node.source().begin.line;
}

void allow_only(const toml::table& table, std::initializer_list<std::string_view> keys) {
  for (const auto& [key, node] : table) {
    if (std::ranges::count(keys, key.str()) > 0)
      continue;
    std::string known;
    for (const auto each : keys)
      known += (known.empty() ? "" : ", ") + std::string{each};
    throw file_error{line_of(node),
                     "unknown key '" + std::string{key.str()} + "'; here, use " + known};
  }
}

std::string text_at(const toml::table& table, const std::string& key) {
  const auto* node = table.get(key);
  if (node == nullptr)
    throw file_error{line_of(table), "'" + key + "' is missing"};
  if (!node->is_string())
    throw file_error{line_of(*node), "'" + key + "' must be a string in quotes"};
  return node->as_string()->get();
}

void add_node(const toml::table& table, cluster_config& config) {
  allow_only(table, {"name", "address", "redis", "http"});
  for (const std::string key : {"address", "redis", "http"})
    if (table.contains(key) && !net::parse_address(text_at(table, key)))
      throw file_error{line_of(*table.get(key)),
                       "'" + key + "' must be " + std::string{net::address_form}};
  const auto if_given = [&](const std::string& key) {
    return table.contains(key) ? text_at(table, key) : "";
  };
  config.nodes.push_back(
    {text_at(table, "name"), text_at(table, "address"), if_given("redis"), if_given("http")});
  if (const auto fault = fault_in_last_node(config.nodes); !fault.empty())
    throw file_error{
      line_of(*table.get(fault.find("address") != std::string::npos ? "address" : "name")), fault};
}

cluster_config parse(const std::filesystem::path& file) {
  toml::table root;
  try {
    root = toml::parse(read_text(file));
  } catch (const toml::parse_error& error) {
    throw file_error{error.source().begin.line, std::string{error.description()}};
  }
  allow_only(root, {"name", "tls", "node"});
  cluster_config config{text_at(root, "name"), {}};
  if (const auto fault = fault_in_name(config.name); !fault.empty())
    throw file_error{line_of(*root.get("name")), "the cluster's name " + fault};
  if (root.contains("tls"))
    config.tls = file.parent_path() / "." / text_at(root, "tls");
  const auto* nodes = root.get("node");
  if (nodes == nullptr || !nodes->is_array_of_tables())
    throw file_error{nodes != nullptr ? line_of(*nodes) : 0, "each node needs a [[node]] table"};
  for (const auto& node : *nodes->as_array())
    add_node(*node.as_table(), config);
  return config;
}

} // namespace

caf::expected<cluster_config> cluster_config::load(const std::filesystem::path& file) {
  try {
    return parse(file);
  } catch (const file_error& error) {
    const auto line = error.line > 0 ? ", line " + std::to_string(error.line) : "";
    return make_error(errc::invalid_argument, file.string() + line + ": " + error.what());
  }
}

} // namespace onetrip

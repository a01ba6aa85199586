#include "app/service/cluster/new_cluster.hpp"

#include "actors/net/tls.hpp"
#include "app/text/quoting.hpp"

#include <fmt/format.h>

#include <cstdio>
#include <random>

namespace onetrip {
namespace {

/// a to z, then aa, ab and so on.
std::string node_name(std::uint64_t index) {
  constexpr std::uint64_t letters = 26;
  const auto letter = [](std::uint64_t place) {
    return std::string(1, static_cast<char>('a' + place));
  };
  return (index < letters ? "" : letter(index / letters - 1)) + letter(index % letters);
}

} // namespace

std::string draw_cluster_name() {
  return fmt::format("demo-{:08x}", std::random_device{}());
}

void create_cluster(const std::filesystem::path& file, const cluster_plan& plan) {
  const auto tls_folder = file.stem().string() + "-tls";
  auto content = fmt::format("name = \"{}\"\n", plan.name);
  if (plan.has_tls)
    content += fmt::format("tls = {}\n", text::json_string(tls_folder));
  std::vector<std::string> identities{net::client_identity, net::worker_identity};
  for (std::uint64_t index = 0; index < plan.nodes; ++index) {
    const auto port = plan.port + index;
    content +=
      fmt::format("\n[[node]]\nname = \"{}\"\naddress = \"127.0.0.1:{}\"\n"
                  "redis = \"127.0.0.1:{}\"\nhttp = \"127.0.0.1:{}\"\n",
                  node_name(index), port, port + redis_port_offset, port + http_port_offset);
    identities.push_back(net::identity_of_node(node_name(index)));
  }

  const auto failure = [&] {
    return net::setup_error{
      fmt::format("cannot create {}: {}", file.string(), std::generic_category().message(errno))};
  };
  auto* output = std::fopen(file.c_str(), "wx");
  if (output == nullptr)
    throw failure();
  try {
    const bool is_written = std::fputs(content.c_str(), output) >= 0;
    if (std::fclose(output) != 0 || !is_written)
      throw failure();
    if (plan.has_tls)
      net::create_certificates(file.parent_path() / tls_folder, identities);
  } catch (...) {
    std::filesystem::remove(file);
    throw;
  }
}

} // namespace onetrip

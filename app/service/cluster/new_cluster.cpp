#include "app/service/cluster/new_cluster.hpp"

#include "actors/net/address.hpp"
#include "actors/net/tls.hpp"
#include "app/text/quoting.hpp"

#include <fmt/format.h>

#include <algorithm>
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

/// Each name in a certificate is one that its holder can pass for.
void require_no_borrowed_name(const std::vector<std::string>& identities,
                              const net::host_names& hosts) {
  for (const auto& [identity, names] : hosts)
    if (names.front() != identity && std::ranges::count(identities, names.front()) > 0)
      throw net::setup_error{fmt::format(
        "the certificate of {} cannot name its host '{}', since it would then pass for that one; "
        "use the host's full name, or its address",
        identity, names.front())};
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
  net::host_names hosts;
  std::map<std::string, std::uint64_t> nodes_on;
  for (std::uint64_t index = 0; index < plan.nodes; ++index) {
    const auto host = plan.hosts.empty() ? "127.0.0.1" : plan.hosts.at(index);
    const auto at = [&, port = plan.port + nodes_on[host]++](std::uint64_t offset) {
      return net::address{host, static_cast<std::uint16_t>(port + offset)}.spelling();
    };
    content +=
      fmt::format("\n[[node]]\nname = \"{}\"\naddress = \"{}\"\nredis = \"{}\"\nhttp = \"{}\"\n",
                  node_name(index), at(0), at(redis_port_offset), at(http_port_offset));
    identities.push_back(net::identity_of_node(node_name(index)));
    auto& names = hosts[identities.back()] = {"localhost", "127.0.0.1", "::1"};
    if (std::ranges::count(names, host) == 0)
      names.insert(names.begin(), host);
  }
  if (plan.has_tls)
    require_no_borrowed_name(identities, hosts);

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
      net::create_certificates(file.parent_path() / tls_folder, identities, net::usual_valid_days,
                               hosts);
  } catch (...) {
    std::filesystem::remove(file);
    throw;
  }
}

} // namespace onetrip

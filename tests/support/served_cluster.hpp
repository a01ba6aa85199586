#pragma once

#include "actors/net/tls.hpp"
#include "tests/support/background.hpp"
#include "tests/support/loopback.hpp"
#include "tests/support/wait_until.hpp"

#include <fmt/format.h>

#include <map>
#include <optional>

namespace onetrip::test {

/// The status of a GET without TLS; 0 if nobody listens.
inline int http_status(std::uint16_t port, const std::string& path) {
  try {
    const auto response = exchange_bytes(port, "GET " + path + " HTTP/1.1\r\n\r\n");
    return response.empty() ? 0 : std::stoi(response.substr(response.find(' ')));
  } catch (const std::system_error&) {
    return 0;
  }
}

inline std::string metrics_at(std::uint16_t port) {
  const auto response = exchange_bytes(port, "GET /metrics HTTP/1.1\r\n\r\n");
  return response.substr(response.find("\r\n\r\n") + 4);
}

/// `series` is a name without its "onetrip_", with its labels.
inline double metric_at(std::uint16_t port, const std::string& series) {
  const auto metrics = metrics_at(port);
  const auto label = "\nonetrip_" + series + ' ';
  return std::stod(metrics.substr(metrics.find(label)).substr(label.size()));
}

/// Nodes a, b and so on as processes, each with its redis and http ports.
class served_cluster {
public:
  struct member {
    reserved_port address;
    reserved_port redis;
    reserved_port http;
    std::string file = "c.toml";
    std::optional<background> process;
  };

  /// Addresses by node.
  using detours = std::map<std::size_t, std::string>;

  explicit served_cluster(std::size_t size, bool has_tls = false)
    : members_(size), has_tls_(has_tls) {
    folder.write("c.toml", cluster_file({}));
    std::vector<std::string> identities{net::client_identity};
    // One more, for a node that joins.
    for (std::size_t node = 0; node <= size; ++node)
      identities.push_back(net::identity_of_node(name_of(node)));
    if (has_tls)
      net::create_certificates(folder.path_of("tls"), identities);
  }

  static std::string name_of(std::size_t node) { return {static_cast<char>('a' + node)}; }

  member& operator[](std::size_t node) { return members_.at(node); }

  std::size_t size() const { return members_.size(); }

  /// From its next start, `node` dials these peers at other addresses than their own. Its default
  /// store moves too, since that is named after the cluster file.
  void redirect(std::size_t node, const detours& peers) {
    members_.at(node).file = "for-" + name_of(node) + ".toml";
    folder.write(members_[node].file, cluster_file(peers));
  }

  std::string command_for(std::size_t node) const {
    return fmt::format("onetrip node {} --cluster {} ", name_of(node),
                       folder.path_of(members_.at(node).file));
  }

  /// The same for a node whose disk `hang_disk` can stop.
  std::string command_with_brake_for(std::size_t node) const {
    return fmt::format(
      "env LD_PRELOAD={0}/libonetrip_hanging_disk.so ASAN_OPTIONS=verify_asan_link_order=0 "
      "ONETRIP_HANG_WHILE={1} {0}/{2}",
      ONETRIP_PROGRAM_FOLDER, folder.path_of("hang-" + name_of(node)), command_for(node));
  }

  void hang_disk(std::size_t node, bool does_hang) const {
    const auto flag = folder.write("hang-" + name_of(node), "");
    if (!does_hang)
      std::filesystem::remove(flag);
  }

  /// A second process for a node, which listens on `port` and has no other.
  std::string command_for_double(std::size_t node, const reserved_port& port,
                                 const std::string& data) const {
    return fmt::format("onetrip node {} --cluster {} --listen {} --data {}", name_of(node),
                       folder.write("double.toml", cluster_file({}, false)), port.address(), data);
  }

  /// Kills the node first if it runs.
  void start(std::size_t node, const std::string& flags) {
    members_.at(node).process.emplace(command_for(node) + flags);
  }

  /// Returns once all are healthy.
  void start_all(const std::string& flags) {
    for (std::size_t node = 0; node < members_.size(); ++node)
      start(node, flags);
    for (std::size_t node = 0; node < members_.size(); ++node)
      wait_for_health(node, 200);
  }

  void wait_for_health(std::size_t node, int status) const {
    wait_until([&] { return http_status(members_.at(node).http.number(), "/health") == status; });
  }

  scratch_folder folder;

private:
  std::string cluster_file(const detours& peers, bool has_ports = true) const {
    std::string file = has_tls_ ? "name = 'served'\ntls = 'tls'\n" : "name = 'served'\n";
    for (std::size_t node = 0; node < size(); ++node) {
      const auto& ports = members_[node];
      const auto address = peers.contains(node) ? peers.at(node) : ports.address.address();
      file += fmt::format("[[node]]\nname = '{}'\naddress = '{}'\n", name_of(node), address);
      if (has_ports)
        file +=
          fmt::format("redis = '{}'\nhttp = '{}'\n", ports.redis.address(), ports.http.address());
    }
    return file;
  }

  std::vector<member> members_;
  bool has_tls_;
};

} // namespace onetrip::test

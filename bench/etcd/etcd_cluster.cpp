#include "bench/etcd/contender.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <unistd.h>

namespace onetrip::bench {
namespace {

/// etcd takes each flag from the environment too, where one may name a real cluster.
void forget_etcd_variables() {
  std::vector<std::string> names;
  for (char** each = environ; *each != nullptr; ++each)
    if (const std::string_view variable{*each}; variable.starts_with("ETCD_"))
      names.emplace_back(variable.substr(0, variable.find('=')));
  for (const auto& name : names)
    ::unsetenv(name.c_str());
}

class etcd_cluster : public contender {
public:
  etcd_cluster(const comparison_setup& common, const scenario& load,
               const std::filesystem::path& place)
    : contender(common, load, place, load.nodes) {}

  std::string name() const override { return "etcd"; }

  command_line client_command() const override {
    // The load without a kill keeps the clients where the one with the leader's kill needs them.
    const bool uses_all =
      plan().kills != victim::bystander
      && (setup().spreads_etcd_clients || plan().is_spread || plan().headline == figure::stall);
    std::vector<std::string> endpoints;
    std::vector<std::string> certificates;
    for (const auto& each : nodes()) {
      if (uses_all || state_of(each).is_leader)
        endpoints.push_back(url_of(each.client_port.address()));
      if (plan().has_tls)
        certificates.push_back(folder() / each.name / "fixtures/client/cert.pem");
    }
    return {setup().programs.etcd_client, fmt::format("--endpoints={}", fmt::join(endpoints, ",")),
            fmt::format("--trust={}", fmt::join(certificates, ",")),
            fmt::format("--connections={}", setup().etcd_connections)};
  }

private:
  command_line node_command(const node& which) const override {
    std::vector<std::string> members;
    for (const auto& each : nodes())
      members.push_back(each.name + '=' + url_of(each.peer_address));
    command_line command{setup().programs.etcd, "--name=" + which.name,
                         "--data-dir=" + (folder() / which.name).string(),
                         "--listen-peer-urls=" + url_of(which.peer_port.address()),
                         "--initial-advertise-peer-urls=" + url_of(which.peer_address),
                         "--listen-client-urls=" + url_of(which.client_port.address()),
                         "--advertise-client-urls=" + url_of(which.client_port.address()),
                         "--listen-metrics-urls=http://" + which.metrics_port.address(),
                         fmt::format("--initial-cluster={}", fmt::join(members, ",")),
                         // It keeps every version, and would stop large writes at 2 GiB.
                         "--quota-backend-bytes=8589934592",
                         // It would log each slow request.
                         "--logger=zap", "--log-level=error"};
    if (plan().has_tls)
      command.insert(command.end(), {"--auto-tls", "--peer-auto-tls"});
    return command;
  }

  node_state state_of(const node& which) const override {
    const auto metrics = metrics_of(which, false);
    const auto calls = [&](std::string_view method) {
      return sum_of(metrics, fmt::format(R"(grpc_server_started_total{{grpc_method="{}")", method));
    };
    return {sum_of(metrics, "etcd_server_has_leader ") > 0,
            sum_of(metrics, "etcd_server_is_leader ") > 0,
            calls("Range") + calls("Put") + calls("Txn")};
  }

  std::string url_of(const std::string& address) const {
    return (plan().has_tls ? "https://" : "http://") + address;
  }
};

} // namespace

std::unique_ptr<contender> make_etcd_cluster(const comparison_setup& setup, const scenario& plan,
                                             const std::filesystem::path& folder) {
  forget_etcd_variables();
  return std::make_unique<etcd_cluster>(setup, plan, folder);
}

} // namespace onetrip::bench

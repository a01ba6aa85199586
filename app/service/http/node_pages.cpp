#include "app/service/http/node_pages.hpp"

#include "app/text/quoting.hpp"

#include <prometheus/text_serializer.h>

#include <algorithm>
#include <array>
#include <limits>

namespace onetrip::http {
namespace {

using prometheus::ClientMetric;
using prometheus::MetricType;
using metric_labels = std::vector<ClientMetric::Label>;

/// Each is there from the start, since Prometheus sees no rise in a series that begins at 1.
constexpr std::array<std::pair<errc, const char*>, 9> error_labels{
  {{errc::no_majority, "no_majority"},
   {errc::outcome_unknown, "outcome_unknown"},
   {errc::process_down, "process_down"},
   {errc::busy, "busy"},
   {errc::invalid_argument, "invalid_argument"},
   {errc::needs_upgrade, "needs_upgrade"},
   {errc::not_a_number, "not_a_number"},
   {errc::overflow, "overflow"},
   {errc::not_allowed, "not_allowed"}}};

ClientMetric sample_of(std::uint64_t number, metric_labels labels = {}) {
  ClientMetric sample;
  sample.label = std::move(labels);
  // The family's type picks one.
  sample.counter.value = sample.gauge.value = static_cast<double>(number);
  return sample;
}

ClientMetric sample_of(const node_metrics::histogram& measured, metric_labels labels = {}) {
  auto sample = sample_of(0, std::move(labels));
  auto& total = sample.histogram.sample_count;
  for (std::size_t index = 0; index < measured.counts.size(); ++index) {
    total += measured.counts[index];
    if (index < measured.bounds.size())
      sample.histogram.bucket.push_back({total, measured.bounds[index]});
  }
  sample.histogram.bucket.push_back({total, std::numeric_limits<double>::infinity()});
  sample.histogram.sample_sum = measured.sum;
  return sample;
}

/// With a certificate that has run out, no new client or peer can connect.
bool is_healthy(const node_metrics& node) {
  return node.is_serving && std::ranges::none_of(node.certificates, &certificate_end::has_passed);
}

std::string metrics_text(const node_metrics& node, std::size_t redis_connections) {
  std::vector<ClientMetric> operations;
  std::vector<ClientMetric> latencies;
  for (const auto& [kind, measured] : node.operation_duration_seconds) {
    latencies.push_back(sample_of(measured, {{"kind", kind}}));
    operations.push_back(sample_of(latencies.back().histogram.sample_count, {{"kind", kind}}));
  }
  std::vector<ClientMetric> errors;
  errors.reserve(error_labels.size());
  for (const auto& [code, label] : error_labels)
    errors.push_back(
      sample_of(node.errors.contains(code) ? node.errors.at(code) : 0, {{"error", label}}));
  std::vector<ClientMetric> links;
  std::vector<ClientMetric> lags;
  std::vector<ClientMetric> releases;
  std::vector<ClientMetric> held_up;
  for (const auto& peer : node.peers) {
    if (!peer.release.empty())
      releases.push_back(
        sample_of(1, {{"peer", peer.name}, {"release", text::printable(peer.release)}}));
    links.push_back(sample_of(peer.is_up ? 1 : 0, {{"peer", peer.name}}));
    lags.push_back(sample_of(peer.lag, {{"peer", peer.name}}));
    held_up.push_back(sample_of(peer.held_up_records, {{"peer", peer.name}}));
  }
  std::vector<ClientMetric> ends;
  ends.reserve(node.certificates.size());
  for (const auto& [file, time] : node.certificates)
    ends.push_back(sample_of(static_cast<std::uint64_t>(time.time_since_epoch().count()),
                             {{"file", text::printable(file)}}));

  std::vector<prometheus::MetricFamily> families;
  const auto add = [&](MetricType type, const std::string& name, const char* help,
                       const std::vector<ClientMetric>& samples) {
    families.push_back({"onetrip_" + name, help, type, samples});
  };
  using enum MetricType;
  add(Gauge, "serving", "1 while /health is 200.", {sample_of(is_healthy(node) ? 1 : 0)});
  add(Gauge, "release_info", "The release that this node runs.",
      {sample_of(1, {{"release", node.release}})});
  add(Gauge, "store_format", "It rises once all nodes run a release that knows a newer one.",
      {sample_of(node.format)});
  add(Gauge, "registers", "Registers at this node.", {sample_of(node.registers)});
  add(Gauge, "pending_operations", "Operations that are not yet answered.",
      {sample_of(node.pending_operations)});
  add(Gauge, "redis_connections", "Connections to the Redis port.", {sample_of(redis_connections)});
  add(Counter, "operations_total", "Operations that succeeded.", operations);
  add(Counter, "errors_total", "Operations that failed.", errors);
  add(Histogram, "operation_duration_seconds", "The time that a successful operation took.",
      latencies);
  add(Counter, "reads_waited_total", "Reads that had to wait for a write to spread.",
      {sample_of(node.reads_waited)});
  add(Counter, "update_collisions_total", "Proposals that began again after a higher ballot.",
      {sample_of(node.update_collisions)});
  add(Counter, "expiries_total", "Values that this node deleted at the end of their lifetimes.",
      {sample_of(node.expiries)});
  add(Gauge, "records_to_forget", "Tombstones and acceptors' records that this node still has.",
      {sample_of(node.records_to_forget)});
  add(Counter, "forgotten_records_total", "Tombstones and acceptors' records that it has dropped.",
      {sample_of(node.forgotten_records)});
  add(Gauge, "peer_up", "1 while there is a link to the peer.", links);
  add(Gauge, "peer_release_info", "The release that a linked peer runs.", releases);
  add(Gauge, "peer_lag_changes", "Changes of this node's registers that the peer has yet to get.",
      lags);
  add(Gauge, "peer_held_up_records", "Records that stay while the peer is away or rebuilding.",
      held_up);
  add(Gauge, "certificate_expiry_timestamp_seconds",
      "When the first certificate that the node uses from the file runs out.", ends);
  add(Histogram, "sync_duration_seconds", "The time that a commit to the disk took.",
      {sample_of(node.sync_duration_seconds)});
  add(Histogram, "commit_batch_registers", "Registers in a commit to the disk.",
      {sample_of(node.commit_batch_registers)});
  add(Histogram, "message_batch_entries", "Entries in a WRITE, READ or STATE sent to a peer.",
      {sample_of(node.message_batch_entries)});
  return prometheus::TextSerializer{}.Serialize(families);
}

page health_page(const node_metrics& node) {
  if (is_healthy(node))
    return {200, "serving\n"};
  return {503, "not serving: " + text::printable(node.remark) + '\n'};
}

} // namespace

site node_pages(std::function<node_metrics()> measure,
                std::function<std::size_t()> redis_connections) {
  return [measure = std::move(measure),
          connections = std::move(redis_connections)](std::string_view path) -> page {
    if (path == "/health")
      return health_page(measure());
    if (path == "/live") {
      measure(); // a node whose thread is stuck must not answer
      return {200, "alive\n"};
    }
    if (path == "/metrics")
      return {200, metrics_text(measure(), connections()),
              "text/plain; version=0.0.4; charset=utf-8"};
    return {404, "there are only /metrics, /health and /live\n"};
  };
}

} // namespace onetrip::http

#include "app/service/redis/task.hpp"
#include "app/service/redis/task_commands.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <fstream>

namespace onetrip::redis {
namespace {

std::size_t resident_bytes() {
  std::size_t mapped = 0;
  std::size_t resident = 0;
  std::ifstream{"/proc/self/statm"} >> mapped >> resident;
  return resident * static_cast<std::size_t>(::sysconf(_SC_PAGESIZE));
}

/// The sections that an INFO request names, or all. Only one who `reads_all` gets counts of names.
std::string info_text(const request& words, const service& port, const node_metrics& node,
                      bool reads_all) {
  std::string text;
  const auto add = [&](std::string_view name, std::string_view title, const std::string& fields) {
    const auto selects = [&](const std::string& word) {
      return text::is_word(word, name) || text::is_word(word, "all")
             || text::is_word(word, "default") || text::is_word(word, "everything");
    };
    if (words.size() == 1 || std::ranges::any_of(std::span{words}.subspan(1), selects))
      text += fmt::format("{}# {}\r\n{}", text.empty() ? "" : "\r\n", title, fields);
  };
  const auto& counts = port.counts;
  add("server", "Server",
      fmt::format("redis_version:{}\r\nredis_mode:standalone\r\nserver_name:onetrip\r\n"
                  "process_id:{}\r\nuptime_in_seconds:{}\r\n",
                  dialect_version, ::getpid(),
                  (std::chrono::steady_clock::now() - counts.start) / std::chrono::seconds{1}));
  add("clients", "Clients",
      fmt::format("connected_clients:{}\r\nmaxclients:{}\r\nblocked_clients:0\r\n",
                  port.clients.size(), port.settings.max_connections));
  const auto memory = resident_bytes();
  add("memory", "Memory",
      fmt::format("used_memory:{0}\r\nused_memory_human:{1:.2f}M\r\nused_memory_rss:{0}\r\n"
                  "maxmemory:0\r\nmaxmemory_policy:noeviction\r\n",
                  memory, static_cast<double>(memory) / (1U << 20U)));
  add("persistence", "Persistence", "loading:0\r\n");
  add("stats", "Stats",
      fmt::format("total_connections_received:{}\r\ntotal_commands_processed:{}\r\n"
                  "total_net_input_bytes:{}\r\ntotal_net_output_bytes:{}\r\nexpired_keys:{}\r\n"
                  "evicted_keys:0\r\nkeyspace_hits:{}\r\nkeyspace_misses:{}\r\n",
                  counts.connections, counts.commands, counts.bytes_in, counts.bytes_out,
                  node.expiries, counts.hits, counts.misses));
  add("replication", "Replication", "role:master\r\nconnected_slaves:0\r\n");
  add("cluster", "Cluster", "cluster_enabled:0\r\n");
  add("onetrip", "Onetrip",
      fmt::format("cluster_name:{}\r\nnode_name:{}\r\nserving:{:d}\r\nnodes:{}\r\n"
                  "linked_peers:{}\r\n{}pending_operations:{}\r\n",
                  port.settings.cluster, port.settings.node, node.is_serving, node.peers.size() + 1,
                  std::ranges::count(node.peers, true, &node_metrics::peer::is_up),
                  reads_all ? fmt::format("registers:{}\r\n", node.registers) : "",
                  node.pending_operations));
  // Parsers count on avg_ttl, which is 0 in Redis too while it has no estimate.
  add("keyspace", "Keyspace",
      node.values == 0 || !reads_all
        ? ""
        : fmt::format("db0:keys={},expires={},avg_ttl=0\r\n", node.values,
                      std::min(node.lifetimes, node.values)));
  return text;
}

} // namespace

task_ptr begin_info(service& shared, client_state& client, request& words) {
  return std::make_shared<measuring_task>(
    shared, [&shared, words = std::move(words),
             reads_all = client.rights.may_read("")](const node_metrics& node, reply_writer& out) {
      out.verbatim(info_text(words, shared, node, reads_all));
    });
}

} // namespace onetrip::redis

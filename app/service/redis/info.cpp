#include "app/service/redis/info.hpp"

#include "app/text/words.hpp"

#include <fmt/format.h>

#include <span>

namespace onetrip::redis {

std::string info_text(const request& words, const port_settings& port, const node_metrics& node) {
  std::string text;
  const auto add = [&](std::string_view name, std::string_view title, const std::string& fields) {
    const auto selects = [&](const std::string& word) {
      return text::is_word(word, name) || text::is_word(word, "all")
             || text::is_word(word, "default") || text::is_word(word, "everything");
    };
    if (words.size() == 1 || std::ranges::any_of(std::span{words}.subspan(1), selects))
      text += fmt::format("{}# {}\r\n{}", text.empty() ? "" : "\r\n", title, fields);
  };
  add("server", "Server",
      fmt::format("redis_version:{}\r\nredis_mode:standalone\r\nserver_name:onetrip\r\n",
                  dialect_version));
  add("persistence", "Persistence", "loading:0\r\n");
  add("replication", "Replication", "role:master\r\n");
  add("cluster", "Cluster", "cluster_enabled:0\r\n");
  add("onetrip", "Onetrip",
      fmt::format("cluster_name:{}\r\nnode_name:{}\r\nserving:{:d}\r\nnodes:{}\r\n"
                  "linked_peers:{}\r\nregisters:{}\r\npending_operations:{}\r\n",
                  port.cluster, port.node, node.is_serving, node.peers.size() + 1,
                  std::ranges::count(node.peers, true, &node_metrics::peer::is_up), node.registers,
                  node.pending_operations));
  return text;
}

} // namespace onetrip::redis

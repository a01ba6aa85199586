// Each node is a Sentinel whose master is that node itself, for as long as it serves. Clients that
// know Sentinel then find another node when theirs fails.

#include "actors/net/address.hpp"
#include "app/service/redis/local_commands.hpp"
#include "app/service/redis/task.hpp"
#include "app/service/redis/task_commands.hpp"

namespace onetrip::redis {
namespace {

using sentinel_fields = std::vector<std::pair<std::string_view, std::string>>;

struct sentinel_view {
  net::address own;
  /// By name, those that have a Redis port.
  std::map<std::string, net::address> others;
};

sentinel_view view_from(const service& port) {
  sentinel_view view;
  for (const auto& member : port.node.members()) {
    auto address = net::parse_address(member.redis);
    if (!address)
      continue;
    // A client cannot dial "all interfaces", but it can dial what the peers do.
    if (address->host == "0.0.0.0" || address->host == "::")
      address->host = net::parse_address(member.address).value_or(*address).host;
    (member.name == port.settings.node ? view.own : view.others[member.name]) = *address;
  }
  return view;
}

void describe_instance(reply_writer& out, const std::string& name, const net::address& address,
                       const sentinel_fields& more) {
  sentinel_fields fields{
    {"name", name}, {"ip", address.host}, {"port", std::to_string(address.port)}};
  fields.insert(fields.end(), more.begin(), more.end());
  out.map(fields.size());
  for (const auto& [field, content] : fields) {
    out.bulk(field);
    out.bulk(content);
  }
}

void answer_as_sentinel(service& port, std::string_view question, const node_metrics& node,
                        reply_writer& out) {
  const auto view = view_from(port);
  if (question == "replicas" || question == "slaves")
    return out.array(0);
  if (question == "sentinels") {
    out.array(view.others.size());
    for (const auto& [name, address] : view.others)
      describe_instance(out, name, address, {{"runid", name}, {"flags", "sentinel"}});
    return;
  }
  port.sentinel.has_named_itself |= node.is_serving;
  port.sentinel.sends_clients_on = port.sentinel.has_named_itself && !node.is_serving;
  // Each of the three ways to say no makes the clients that ask in this way try the next Sentinel.
  if (question == "get-master-addr-by-name") {
    if (!node.is_serving)
      return out.null_array();
    out.array(2);
    out.bulk(view.own.host);
    return out.bulk(std::to_string(view.own.port));
  }
  if (question == "masters")
    out.array(1);
  else if (!node.is_serving)
    return out.error("ERR no majority: node " + port.settings.node + ' ' + node.remark);
  describe_instance(out, port.settings.cluster, view.own,
                    {{"runid", port.settings.node},
                     {"flags", node.is_serving ? "master" : "s_down,o_down,master"},
                     {"role-reported", "master"},
                     {"num-slaves", "0"},
                     {"num-other-sentinels", std::to_string(view.others.size())},
                     {"quorum", std::to_string((node.peers.size() + 1) / 2 + 1)}});
}

} // namespace

task_ptr begin_sentinel(service& shared, client_state& client, request& words) {
  auto question = words[0].substr(words[0].find('|') + 1);
  if (words.size() > 2 && words[2] != shared.settings.cluster) {
    if (question != "get-master-addr-by-name")
      return answer_error(client, "ERR No such master with that name");
    client.out.null_array();
    return nullptr;
  }
  return std::make_shared<measuring_task>(
    shared, [&shared, question = std::move(question)](const node_metrics& node, reply_writer& out) {
      answer_as_sentinel(shared, question, node, out);
    });
}

void answer_role(client_state& client, const request& /*words*/) {
  client.out.array(3);
  client.out.bulk("master");
  client.out.integer(0);
  client.out.array(0);
}

} // namespace onetrip::redis

// Users, certificates and their rights on the Redis port.

#include "actors/net/tls.hpp"
#include "app/service/redis/commands.hpp"
#include "tests/support/contains.hpp"
#include "tests/support/request_splits.hpp"
#include "tests/support/scripted_port.hpp"
#include "tests/support/served_cluster.hpp"

#include <boost/test/unit_test.hpp>

#include <sstream>

namespace onetrip::test {
BOOST_AUTO_TEST_SUITE(app_service_redis_access)

using namespace std::literals;
using port::certificate_need;

/// User "app" may read "rw/" and "r/", and write "rw/" and "w/".
struct ruled_port : scripted_port {
  scratch_folder folder;
  std::vector<access_rule> rules{
    {"", "app", {"rw/", "r/", "r/in"}, {"rw/", "w/"}, false, folder.write("app", "pa")},
    {"", "root", {""}, {""}, true, folder.write("root", "pr")},
    {"", "keeper", {}, {}, true, folder.path_of("root")},
    {"web", "", {"r/"}}};

  ruled_port() {
    for (const auto* name : {"a", "r/", "r/1", "r/in/2", "r0", "rw/1", "s", "w/1"})
      node.store(name, "7");
    shared.settings.allows_flush = true;
    reload();
    log_in("app pa");
  }

  void reload() { shared.set_accounts(redis::accounts::load(rules)); }

  void log_in(const std::string& words) {
    reconnect();
    BOOST_REQUIRE(say("AUTH " + words + '\n') == "+OK\r\n");
  }

  /// What a new connection over TLS is then.
  std::string who_with(const std::optional<std::vector<std::string>>& certificate) {
    reconnect();
    client->begin_tls();
    if (certificate)
      client->take_certificate(*certificate);
    return say("ACL WHOAMI\n");
  }

  bool is_refused(const std::string& line) { return say(line + '\n').starts_with("-NOPERM "); }
};

BOOST_FIXTURE_TEST_CASE(no_command_reaches_a_key_without_the_right, ruled_port) {
  std::size_t tried = 0;
  for (const auto& kind : redis::all_commands()) {
    if (kind.last_key == 0)
      continue;
    const auto refuses = [&](const std::string& key) {
      auto line = std::string{kind.name} + ' ' + key;
      for (int words = 2; words < std::abs(kind.arity); ++words)
        line += " 1";
      log_in("app pa");
      node.calls.clear();
      const bool was_refused = is_refused(line);
      BOOST_TEST(was_refused == node.calls.empty(), line);
      return was_refused;
    };
    const std::set<std::string_view> blind{"set", "setex", "psetex", "mset"};
    BOOST_TEST_CONTEXT(kind.name) {
      BOOST_TEST(refuses("s"));
      BOOST_TEST(!refuses("rw/1"));
      BOOST_TEST(refuses("r/1") == redis::is_write(kind.action));
      BOOST_TEST(refuses("w/1") == !blind.contains(kind.name));
    }
    ++tried;
  }
  BOOST_TEST(tried >= 35U);
}

BOOST_FIXTURE_TEST_CASE(a_refusal_names_its_cause_and_changes_nothing, ruled_port) {
  const auto before = node.registers;
  BOOST_TEST(say("GET r/1\nGET s\nGET r/1\n")
             == "$1\r\n7\r\n-NOPERM user 'app' may not read 's'\r\n$1\r\n7\r\n");
  BOOST_TEST(say("DEL rw/1 r/1\n") == "-NOPERM user 'app' may not write 'r/1'\r\n");
  for (const auto* line :
       {"MGET rw/1 s", "EXISTS rw/1 none", "SET w/1 8 GET", "SET w/1 8 NX", "SET w/1 8 KEEPTTL",
        "EVAL 'return 1' 1 s", "EVAL 'return 1' 1 w/1", R"(EVAL 'return redis.pcall("get","s")' 0)",
        R"(EVAL 'pcall(redis.call,"incr",KEYS[1])' 1 r/1)", R"(EVAL 'redis.call("del","r/1")' 0)",
        "FLUSHALL", "FLUSHDB", "SCRIPT FLUSH", "CONFIG SET notify-keyspace-events K"})
    BOOST_TEST(is_refused(line), line);
  for (const auto* line : {"GET s", "SET w/1 8", "INCR r/1"})
    BOOST_TEST(contains(say("MULTI\n"s + line + "\nEXEC\n"), "\r\n-EXECABORT"), line);
  BOOST_TEST(say(R"(MULTI
EVAL 'redis.call("incr","r/1")' 0
EXEC
)")
               .ends_with("-NOPERM user 'app' may not write 'r/1'\r\n"));
  BOOST_TEST(contains(say("WATCH s\nMULTI\nINCR rw/1\nEXEC\n"), "-EXECABORT"));
  BOOST_TEST((node.registers == before));

  BOOST_TEST(say("EVAL 'return redis.call(\"get\",\"r/1\")' 0\n") == "$1\r\n7\r\n");
  BOOST_TEST(say("MULTI\nINCR rw/1\nEXEC\n").ends_with("*1\r\n:8\r\n"));
  BOOST_TEST(say("CONFIG SET notify-keyspace-events KEA\n") == "+OK\r\n");
  log_in("keeper pr");
  BOOST_TEST(say("SCRIPT FLUSH\nFLUSHALL\n")
             == "+OK\r\n-NOPERM user 'keeper' may not write all names\r\n");
  log_in("root pr");
  BOOST_TEST(say("FLUSHALL\n") == "+OK\r\n");
  BOOST_TEST(node.registers.empty());
}

BOOST_FIXTURE_TEST_CASE(lists_and_counts_show_only_readable_keys, ruled_port) {
  BOOST_TEST(say("KEYS *\n") == encoded({"r/", "r/1", "r/in/2", "rw/1"}));
  BOOST_TEST(say("KEYS r/i*\nKEYS s*\nDBSIZE\n") == encoded({"r/in/2"}) + "*0\r\n:4\r\n");
  const auto scan = [&](std::string& cursor) {
    std::istringstream reply{say("SCAN " + cursor + " COUNT 1\n")};
    std::string skipped;
    std::string name;
    reply >> skipped >> skipped >> cursor >> skipped >> skipped >> name;
    return name.empty() ? name : name + ' ';
  };
  std::string cursor = "0";
  auto names = scan(cursor);
  while (cursor != "0")
    names += scan(cursor);
  BOOST_TEST(names == "r/ r/1 r/in/2 rw/1 ");
  for (const auto& call : node.calls)
    BOOST_TEST((call.starts_with("list r/") || call == "list rw/"), call);

  node.metrics.values = node.metrics.registers = 8;
  for (const auto* count : {"db0:keys=8", "registers:8"}) {
    log_in("app pa");
    BOOST_TEST(!contains(say("INFO\n"), count));
    log_in("root pr");
    BOOST_TEST(contains(say("INFO\n"), count));
  }
  BOOST_TEST(scan(cursor) == "a ");
  log_in("app pa");
  BOOST_TEST(say("SCAN " + cursor + '\n').starts_with("-ERR invalid cursor"));
}

BOOST_FIXTURE_TEST_CASE(a_subscriber_hears_only_of_what_it_may_read_now, ruled_port) {
  const auto tell = [&](std::vector<name_change> changes) {
    node.watchers.extract("").mapped()(name_changes{std::move(changes), true});
    return say("");
  };
  for (const auto* line : {"SUBSCRIBE __keyspace@0__:r", "PSUBSCRIBE __keyspace@0__:w/*"})
    BOOST_TEST(is_refused(line), line);
  BOOST_TEST(node.watchers.empty());
  say("SUBSCRIBE __keyevent@0__:set\n");
  tell({});
  const std::vector<name_change> changes{{"r/1", {"8"}}, {"s", {"8"}}};
  BOOST_TEST(tell(changes) == encoded({"message", "__keyevent@0__:set", "r/1"}));
  rules[0].read = {"s"};
  reload();
  BOOST_TEST(tell(changes) == encoded({"message", "__keyevent@0__:set", "s"}));
}

BOOST_FIXTURE_TEST_CASE(a_client_is_its_user_or_its_certificate_or_the_default, ruled_port) {
  BOOST_TEST(say("AUTH root pa\nACL WHOAMI\n").ends_with("disabled.\r\n$3\r\napp\r\n"));
  BOOST_TEST(say("HELLO 3 AUTH root pr\nACL WHOAMI\n").ends_with("$4\r\nroot\r\n"));
  BOOST_TEST(say("RESET\nGET r/1\n") == "+RESET\r\n-NOAUTH Authentication required.\r\n");
  for (const auto* line : {"AUTH default any\n", "AUTH web ''\n", "AUTH '' ''\n"}) {
    reconnect();
    BOOST_TEST(say(line).starts_with("-WRONGPASS"), line);
  }

  BOOST_TEST(who_with({{"host", "web"}}) == "$3\r\nweb\r\n");
  BOOST_TEST(say("SET rw/1 8\n") == "-NOPERM certificate 'web' may not write 'rw/1'\r\n");
  BOOST_TEST(say("AUTH app pa\nSET rw/1 8\nRESET\nACL WHOAMI\n")
             == "+OK\r\n+OK\r\n+RESET\r\n$3\r\nweb\r\n");
  BOOST_TEST(contains(who_with({{"root"}}), "No access rule names certificate 'root'"));

  rules.push_back({"", "default", {"a"}});
  reload();
  BOOST_TEST(say("ACL WHOAMI\nGET a\n") == "$7\r\ndefault\r\n$1\r\n7\r\n");
  BOOST_TEST(is_refused("GET s"));
  BOOST_TEST(who_with(std::nullopt).starts_with("-NOAUTH"));
  BOOST_TEST(say("AUTH default any\n").starts_with("-WRONGPASS"));
  require_password();
  BOOST_TEST(say("GET a\n").starts_with("-NOAUTH"));
  BOOST_TEST(say("AUTH secret\nGET a\n") == "+OK\r\n$1\r\n7\r\n");
  BOOST_TEST(is_refused("GET s"));
}

BOOST_FIXTURE_TEST_CASE(new_rules_and_passwords_bind_open_connections, ruled_port) {
  say("MULTI\nINCR rw/1\n");
  rules[0].write.clear();
  reload();
  BOOST_TEST(is_refused("EXEC"));
  say("MULTI\nGET r/1\n");
  rules[0].read.clear();
  reload();
  BOOST_TEST(is_refused("EXEC"));
  BOOST_TEST(!client->is_over());
  folder.write("app", "new");
  reload();
  BOOST_TEST(client->is_over());
  log_in("app new");

  // Its handshake began while a password could have stood in for a certificate.
  const auto stranger = redis::begin_session(shared);
  BOOST_TEST((stranger->begin_tls() == certificate_need::optional));
  rules.clear();
  reload();
  BOOST_TEST(client->is_over());
  BOOST_TEST(!stranger->is_trusted());
  reconnect();
  BOOST_TEST(say("GET s\n") == "$1\r\n7\r\n");
  rules = {{"web", "", {""}}};
  reload();
  BOOST_TEST(client->is_over());
}

BOOST_AUTO_TEST_CASE(real_clients_obey_the_rules_of_the_cluster_file) {
  served_cluster nodes{1, true};
  const auto file = nodes.folder.write(
    "c.toml", nodes.folder.read("c.toml")
                + "[[access]]\ncertificate = 'client'\nread = 'k/'\nwrite = 'k/'\n"
                  "[[access]]\nuser = 'app'\npassword_file = 'app.password'\nread = 'k/'\n");
  BOOST_TEST(contains(run(nodes.command_for(0) + "--memory").err, "app.password: No such file"));
  const auto password = nodes.folder.write("app.password", "sesame\n");
  nodes.start(0, "--memory");
  const auto tls = nodes.folder.path_of("tls");
  const auto cli =
    fmt::format("redis-cli -p {} --tls --cacert {}/ca.crt ", nodes[0].redis.number(), tls);
  const auto certified = cli + fmt::format("--cert {0}/client.crt --key {0}/client.key ", tls);
  wait_until([&] { return run(certified + "set k/1 one").out == "OK\n"; });
  BOOST_TEST(contains(run(certified + "get x").out, "NOPERM certificate 'client' may not read"));
  BOOST_TEST(contains(run(cli + "get k/1").out, "NOAUTH"));
  BOOST_TEST(run(cli + "-3 --user app --pass sesame get k/1").out == "one\n");
  net::create_certificates(nodes.folder.path_of("other"), {"client"});
  BOOST_TEST(contains(run(cli
                          + fmt::format("--cert {0}/client.crt --key {0}/client.key get k/1",
                                        nodes.folder.path_of("other")))
                        .err,
                      "rror"));

  std::filesystem::remove(password);
  const auto command = [&](const std::string& words, const std::string& rest = "") {
    return run("onetrip " + words + " --timeout 5m --cluster " + file + rest,
               R"({"name":"x","value":""})");
  };
  for (const auto* words : {"read x", "write x 1", "add x", "list", "export", "import -", "watch x",
                            "watch --prefix k", "reconfigure"}) {
    const auto refused = command(words);
    BOOST_TEST(refused.status == 4, words);
    BOOST_TEST(contains(refused.err, "certificate 'client' may not "));
  }
  const auto locked = command("lock k/lock", " -- true");
  BOOST_TEST(locked.status == 4);
  BOOST_TEST(contains(locked.err, "may not write 'onetrip/fence'"));
  BOOST_TEST(command("list k/").out == "k/1\n");
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace onetrip::test

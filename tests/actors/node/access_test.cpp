// Access rules at a node's own port, with nodes and clients in this program.

#include "actors/client/inquiry.hpp"
#include "actors/net/framing.hpp"
#include "actors/net/wire.hpp"
#include "onetrip/onetrip.hpp"
#include "tests/support/contains.hpp"
#include "tests/support/loopback.hpp"
#include "tests/support/outcome.hpp"
#include "tests/support/program.hpp"
#include "tests/support/wait_until.hpp"

#include <boost/test/unit_test.hpp>

namespace onetrip::test {
BOOST_AUTO_TEST_SUITE(actors_node_access)

using namespace std::chrono_literals;

/// Certificate "app" may read "rw/" and "r/", and write "rw/", "w/" and "@b/".
struct ruled_nodes {
  caf::actor_system_config settings;
  caf::actor_system system{settings};
  scratch_folder folder;
  std::array<reserved_port, 4> ports;
  cluster_config config{"test", {{"a", ports[0].address()}, {"b", ports[1].address()}}};
  std::map<std::string, node> nodes;
  net::residence home;

  ruled_nodes() {
    config.data = folder.path_of("data");
    config.tls = folder.path_of("tls");
    net::create_certificates(config.tls,
                             {"app", "root", "node-7", "node-a", "node-b", "node-c", "node-d"});
    config.access = {{"app", "", {"rw/", "r/"}, {"rw/", "w/"}},
                     {"app", "", {}, {"@b/"}},
                     {"root", "", {""}, {""}, true}};
    start("a");
    start("b");
    for (const auto* name : {"r/1", "s", "w/1"})
      required(nodes.at("a").at(name).write("7", patient));
  }

  void start(const std::string& name, const node_options& options = {}) {
    nodes.emplace(name, required(node::start(system, config, name, options)));
  }

  /// A client's own copy of the rules must not matter.
  cluster connect(const std::string& identity, const std::string& via = "") {
    auto its = config;
    its.access.clear();
    its.tls_files = {{}, config.tls / (identity + ".crt"), config.tls / (identity + ".key")};
    return required(cluster::connect(system, its, {via}));
  }

  /// What node a makes of a hello from `from` and a request behind it: the cause of a failure, or
  /// why it hung up, or "answered".
  template <class Request>
  std::string exchange(const std::string& identity, const std::string& from, bool is_for_handover,
                       Request request) {
    const directory known{config, identity};
    auto greeting = known.greeting_to("a");
    greeting.from = from;
    greeting.is_for_handover = is_for_handover;
    const caf::scoped_actor self{system};
    const auto link = net::link::dial(home.net(), known.route_to(process_id{0}), caf::actor{self});
    self->monitor(link);
    self->send(link, greeting);
    self->send(link, request);
    std::optional<std::string> said;
    const auto note = [&](const client_reply& reply) {
      const auto* failed = std::get_if<failure>(&reply.body);
      said =
        failed != nullptr ? describe(make_error(failed->code)) + ": " + failed->cause : "answered";
    };
    while (!said)
      self->receive([](const hello&) {}, note,
                    [&](const reply_batch& batch) { note(batch.entries.at(0)); },
                    [&](const order_reply& reply) { said = reply.objection; },
                    [&](const handover_reply&) { said = "answered"; },
                    [&](const caf::down_msg&) { said = net::link::behind(link).close_reason(); });
    net::link::behind(link).abort("done");
    return *said;
  }

  static request_batch batch_of(request_body body) { return {{{std::move(body), patient, 1}}}; }
};

BOOST_FIXTURE_TEST_CASE(each_kind_of_request_needs_its_right, ruled_nodes) {
  const auto app = connect("app", "a");
  const auto allowed_on = [&](const std::string& name) {
    const auto target = app.at(name);
    std::string allowed;
    const auto note = [&](const char* what, const auto& result) {
      BOOST_TEST((result || result.error() == errc::not_allowed), complaint(result));
      allowed += result ? what : "";
    };
    note("read ", target.read(patient));
    note("look ", target.look(patient));
    note("several ", app.read_in_order({"r/1", name}, patient));
    note("watch ", target.watch().next(patient));
    note("list ", app.list({name}, patient));
    note("prefix ", app.watch(name).next(patient));
    note("update ", target.add(1, patient));
    note("write ", target.write_for("1", 1h, patient));
    note("erase ", target.erase(patient));
    return allowed;
  };
  BOOST_TEST(allowed_on("rw/1") == "read look several watch list prefix update write erase ");
  BOOST_TEST(allowed_on("r/1") == "read look several watch list prefix ");
  BOOST_TEST(allowed_on("w/1") == "write erase ");
  BOOST_TEST(allowed_on("@b/forwarded") == "write erase ");
  for (const auto* name : {"s", "r", "rw", "@a/x"})
    BOOST_TEST(allowed_on(name) == "", name);
  BOOST_TEST(outcome(connect("app", "b").at("@a/x").write("1", patient)) == "not allowed");
  for (const auto* name : {"r/1", "s"})
    BOOST_TEST(outcome(connect("root").at(name).read(patient)) == "7");
  BOOST_TEST(complaint(app.list({}, patient))
             == "not allowed: certificate 'app' may not read all names; ask for one of its "
                "prefixes: 'r/', 'rw/'");
  BOOST_TEST(outcome(app.reconfigure({})) == "not allowed");
  BOOST_TEST(outcome(app.cancel_reconfiguration({})) == "not allowed");
  BOOST_TEST(nodes.at("a").metrics().errors.at(errc::not_allowed) > 0U);
}

BOOST_FIXTURE_TEST_CASE(a_client_of_wire_1_gets_an_error_that_it_knows, ruled_nodes) {
  const auto framed = [](auto message) {
    std::vector<char> out(net::header_bytes);
    net::encode(*any_caf::envelope(nullptr, caf::make_message_id(), std::move(message)), 1, out);
    net::finish_frame(out, 0);
    return std::string{out.begin(), out.end()};
  };
  const auto tls = config.tls.string();
  const auto said = run("openssl s_client -quiet -cert " + tls + "/app.crt -key " + tls
                          + "/app.key -connect " + ports[0].address(),
                        "onetrip\x01" + framed(directory{config, "app"}.greeting_to("a"))
                          + framed(batch_of(read_name{"s"})) + framed(accept_loss_request{}))
                      .out;
  const auto refusal = [](const std::string& cause) {
    return std::string{static_cast<char>(errc::invalid_argument), static_cast<char>(cause.size())}
           + cause;
  };
  BOOST_TEST(contains(said, refusal("certificate 'app' may not read 's'")));
  BOOST_TEST(contains(said, refusal("certificate 'app' may not administer")));
}

BOOST_FIXTURE_TEST_CASE(only_the_certificate_counts_whatever_a_hello_says, ruled_nodes) {
  const auto read = batch_of(read_name{"s"});
  BOOST_TEST(exchange("root", "", false, read) == "answered");
  BOOST_TEST(contains(exchange("app", "", false, accept_loss_request{}), "not administer"));
  BOOST_TEST(!contains(exchange("root", "", false, accept_loss_request{}), "administer"));
  BOOST_TEST(contains(exchange("app", "", false, batch_of(swap_plan{})), "not administer"));

  BOOST_TEST(contains(exchange("app", "b", true, read), "is not that of node b"));
  BOOST_TEST(contains(exchange("app", "b", false, read), "expects no link"));
  BOOST_TEST(exchange("node-b", "b", true, handover_request{{"b"}}) == "answered");
  BOOST_TEST(contains(exchange("node-7", "7", true, handover_request{{"7"}}), "knows of no node"));
  BOOST_TEST(contains(exchange("node-7", "7", true, read), "not allowed"));
  BOOST_TEST(contains(exchange("node-7", "", false, read), "'node-7' has no access rule"));
}

BOOST_FIXTURE_TEST_CASE(new_rules_bind_the_clients_that_are_connected, ruled_nodes) {
  const auto app = connect("app", "a");
  const auto& asked = nodes.at("a");
  auto changes = app.at("r/1").watch();
  BOOST_TEST(outcome(changes.next(patient)) == "7");
  auto next = std::async(std::launch::async, [&] { return changes.next(patient); });
  wait_until([&] { return asked.metrics().pending_operations > 0; });
  config.access[0].read = {"s"};
  required(asked.set_access(config));
  required(asked.at("r/1").write("secret", patient));
  BOOST_TEST(outcome(next.get()) == "not allowed");
  BOOST_TEST(outcome(app.at("s").read(patient)) == "7");

  config.access[0].read = {"*"};
  BOOST_TEST(outcome(asked.set_access(config)) == "invalid argument");
  BOOST_TEST(outcome(app.at("r/1").read(patient)) == "not allowed");
  config.access.clear();
  required(asked.set_access(config));
  BOOST_TEST(outcome(app.at("r/1").read(patient)) == "secret");
  config.access = {{"root"}};
  required(asked.set_access(config));
  BOOST_TEST(outcome(app.at("r/1").read(patient)) == "not allowed");
}

BOOST_FIXTURE_TEST_CASE(an_administrator_can_replace_all_members, ruled_nodes) {
  config.nodes = {{"c", ports[2].address()}, {"d", ports[3].address()}};
  start("c", {.is_joining = true});
  start("d", {.is_joining = true});
  required(connect("root").reconfigure(
    {.remove = {"a", "b"}, .from = ports[0].address(), .timeout = patient}));
  BOOST_TEST(outcome(connect("app").at("r/1").read(patient)) == "7");
  BOOST_TEST(outcome(connect("app").at("s").read(patient)) == "not allowed");
  wait_until([&] { return nodes.at("a").is_removed() && nodes.at("b").is_removed(); });
}

BOOST_AUTO_TEST_CASE(a_bad_rule_is_refused_with_its_line) {
  const scratch_folder folder;
  const std::string head = "name = 'x'\n[[node]]\nname = 'a'\naddress = '127.0.0.1:1'\n";
  const auto rule = head + "[[access]]\ncertificate = 'c'\n";
  const auto times = [](std::size_t count, const std::string& part) {
    std::string all;
    while (count-- > 0)
      all += part;
    return all;
  };
  const std::vector<std::pair<std::string, std::string>> cases{
    {rule + "read = []\nwrite = [" + times(256, "'a',") + "]\nADMIN = true", "no error"},
    {rule + "write = [" + times(257, "'a',") + ']', "line 5: 'write' may have at most 256"},
    {head + times(1000, "[[access]]\ncertificate = 'c'\n"), "no error"},
    {head + times(1001, "[[access]]\ncertificate = 'c'\n"), "at most 1000 access rules"},
    {rule + "read = '" + times(1025, "a") + "'", "a prefix may have at most 1024 bytes"},
    {rule + "user = '" + times(254, "a") + "'", "'user' may have at most 253 bytes"},
    {rule + "read = ['a/*']", "'a/*' must be a prefix, not a pattern"},
    {rule + "read = [['a']]", "line 7: 'read' must be a list of strings"},
    {rule + "admin = 'false'", "line 7: 'admin' must be true or false"},
    {rule + "password = 'p'", "did you mean 'password_file'?"},
    {rule + "name = 'p'", "a rule names a 'certificate' or a 'user'"},
    {rule + "password_file = 'p'", "'password_file' needs a 'user'"},
    {rule + "user = ''", "line 7: 'user' is empty"},
    {rule + "user = 'u '", "no space at either end"},
    {rule + "user = 'u'", "user 'u' needs a 'password_file'"},
    {rule + "user = 'default'\npassword_file = 'p'", "--redis-password-file"},
    {head + times(2, "[[access]]\nuser = 'default'\n"), "line 7: there are two rules for user"},
    {head + "[[access]]\nread = ['']", "needs a 'certificate' or a 'user'"},
    {head + "[access]\ncertificate = 'c'", "each rule needs an [[access]] table"},
    {head + "read = ['']", "it belongs under an [[access]]"},
  };
  for (const auto& [text, expected] : cases)
    BOOST_TEST(contains(complaint(cluster_config::load(folder.write("c.toml", text))), expected));

  caf::actor_system_config settings;
  caf::actor_system system{settings};
  const auto without_tls = required(cluster_config::load(folder.write("c.toml", rule)));
  BOOST_TEST(contains(complaint(node::start(system, without_tls, "a")), "'c' needs TLS"));
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace onetrip::test

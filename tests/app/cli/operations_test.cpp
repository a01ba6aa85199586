// Backups, and the way out of lost disks.

#include "tests/support/contains.hpp"
#include "tests/support/saved_copies.hpp"
#include "tests/support/served_cluster.hpp"

#include <boost/test/unit_test.hpp>

#include <csignal>

namespace onetrip::test {
BOOST_AUTO_TEST_SUITE(app_cli_operations)

struct running_cluster : served_cluster {
  explicit running_cluster(std::size_t size = 3) : served_cluster(size) { start_all(""); }

  program_result client(const std::string& command, const std::string& input = "") const {
    return run("onetrip " + command + " --timeout 5m --cluster " + folder.path_of("c.toml"), input);
  }

  void lose_disk(std::size_t node) {
    (*this)[node].process.reset();
    std::filesystem::remove_all(folder.path_of("c-data/" + name_of(node)));
  }

  void wait_for_status(const std::string& part) const {
    wait_until([&] { return client("status").out.find(part) != std::string::npos; });
  }
};

const std::string backup = R"({"name_base64":"AP8=","value_base64":"/gA="}
{"name":"@a/load","value":"0.7"}
{"name":"config/empty","value":""}
{"name":"config/é\n","value":"two\nlines"}
)";

BOOST_FIXTURE_TEST_CASE(an_export_takes_any_bytes_to_a_cluster_of_another_size, running_cluster) {
  std::string many;
  for (int name = 10'000; name < 22'000; ++name)
    many += fmt::format(R"({{"name":"many/{0}","value":"{0}"}})"
                        "\n",
                        name);
  (*this)[2].process.reset(); // it misses them all
  BOOST_TEST(client("import -", many + backup).out == "Registers written: 12004\n");
  BOOST_TEST(client("write deleted v").status == 0);
  BOOST_TEST(client("delete deleted").status == 0);
  (*this)[0].process.reset();
  start(2, "");
  BOOST_TEST(client("export --via c --output " + folder.path_of("backup")).status == 0);
  BOOST_TEST((folder.read("backup") == backup + many));
  using std::filesystem::perms;
  BOOST_TEST((std::filesystem::status(folder.path_of("backup")).permissions()
              == (perms::owner_read | perms::owner_write)));

  const running_cluster single{1};
  BOOST_TEST(single.client("import " + folder.path_of("backup")).status == 0);
  BOOST_TEST((single.client("export").out == backup + many));
  BOOST_TEST(single.client("list config/").out == "config/empty\nconfig/é\\u000a\n");
  BOOST_TEST(single.client("list many/ --after many/10004 --limit 2 --json").out
             == "{\"name\":\"many/10005\"}\n{\"name\":\"many/10006\"}\n");
}

BOOST_AUTO_TEST_CASE(a_failed_export_keeps_the_last_one_also_behind_a_link) {
  namespace fs = std::filesystem;
  served_cluster single{1};
  const auto old = single.folder.write("old", backup);
  const auto link = single.folder.path_of("link");
  fs::permissions(old, fs::perms::owner_read | fs::perms::owner_write);
  fs::create_symlink(old, link);
  const auto command = "onetrip export --cluster " + single.folder.path_of("c.toml") + " --output ";
  for (const auto& path : {old, link})
    BOOST_TEST(run(command + path + " --timeout 50ms").status == 3);
  BOOST_TEST(single.folder.read("old") == backup);
  single.start_all("");
  BOOST_TEST(run(command + link + " --timeout 5m").status == 0);
  BOOST_TEST((fs::is_symlink(link) && single.folder.read("old").empty()));
  BOOST_TEST((fs::status(old).permissions() == (fs::perms::owner_read | fs::perms::owner_write)));
}

BOOST_AUTO_TEST_CASE(a_signal_leaves_the_last_export_and_no_part_of_the_next) {
  const served_cluster stopped{1};
  const scratch_folder backups;
  const auto files = [&] {
    return std::distance(std::filesystem::directory_iterator{backups.path_of("")}, {});
  };
  const auto command =
    fmt::format(ONETRIP_PROGRAM_FOLDER "/onetrip export --timeout 5m --cluster {} --output {}",
                stopped.folder.path_of("c.toml"), backups.write("old", backup));
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    background exporter{"env --default-signal " + command};
    wait_until([&] { return files() == 2; });
    exporter.signal(signal);
    BOOST_TEST(exporter.wait() == 128 + signal);
    BOOST_TEST((files() == 1 && backups.read("old") == backup));
  }
  background exporter{"env --ignore-signal=HUP " + command};
  wait_until([&] { return files() == 2; });
  exporter.signal(SIGHUP);
  exporter.signal(SIGTERM);
  BOOST_TEST(exporter.wait() == 128 + SIGTERM);
}

BOOST_AUTO_TEST_CASE(a_file_without_owned_names_is_checked_without_the_cluster) {
  const served_cluster stopped{1};
  const auto command =
    "onetrip import - --timeout 1h --cluster " + stopped.folder.path_of("c.toml");
  BOOST_TEST(run(command, R"({"name":"x","value":"1"}{"name":"y"})").status == 2);
  const auto empty = run(command, "");
  BOOST_TEST((empty.status == 0 && empty.err == "warning: the file has no registers\n"));
}

BOOST_AUTO_TEST_CASE(an_import_of_etcds_keys_tells_of_leases_and_takes_its_flags) {
  const running_cluster single{1};
  const std::string reply = R"({"header":{},"kvs":[{"key":"eA==","lease":7}],"count":1})";
  BOOST_TEST(contains(single.client("import -", reply).err, "add --empty-values"));
  BOOST_TEST(contains(single.client("import - --empty-values", reply).err, "warning: keys with a"));
  BOOST_TEST(single.client("export").out == "{\"name\":\"x\",\"value\":\"\"}\n");
  BOOST_TEST(single.client("import - --empty-values --lease-ttl 1h", reply).err == "");
  BOOST_TEST(contains(single.client("export").out, "ttl_ms"));
  const auto too_long =
    R"({"kvs":[{"key":"eA==","value":""},{"key":")" + std::string(1368, 'Y') + "\"}]}";
  const auto said = single.client("import -", too_long).err;
  BOOST_TEST((contains(said, "line 1, entry 2: 'a") && contains(said, "1 to 1024 bytes")), said);
}

BOOST_AUTO_TEST_CASE(an_import_is_the_same_however_it_was_saved) {
  const running_cluster single{1};
  for (const auto& copy : saved_copies('\n' + backup + '\n')) {
    BOOST_TEST(single.client("import -", R"({"name":"@a/load","value":null})").status == 0);
    BOOST_TEST(single.client("import -", copy).out == "Registers written: 4\n");
    BOOST_TEST(single.client("export").out == backup);
  }
}

BOOST_AUTO_TEST_CASE(a_bad_import_names_its_line_and_writes_nothing) {
  const running_cluster single{1};
  const std::vector<std::pair<std::string, std::string>> cases{
    {R"({"name":"x","value":"cut)", "cut short"},
    {R"({"name":"x","value":1})", "must be a string"},
    {R"({"name":"x","value":[[[]]]})", "must be a string"},
    {R"({"name":"x"})", "needs either \"value\""},
    {R"({"Name":"x","value":""})", "unknown key \"Name\""},
    {R"({"name":"x","name":"y","value":""})", "comes twice"},
    {R"({"name":"x","value_base64":"a b"})", "not base64"},
    {R"({"name":"","value":""})", "1 to 1024 bytes"},
    {R"({"name":"@b/x","value":""})", "no node"},
    {R"({"name":"@a/load","value":""})", "line 2 has the same name"},
    {R"({"name":"x","value":")" + std::string(4'200'000, 'v') + "\"}", "4 MiB"}};
  for (const auto& [line, cause] : cases) {
    const auto result = single.client("import -", backup + line);
    BOOST_TEST(result.status == 2);
    BOOST_TEST((contains(result.err, "line 5") && contains(result.err, cause)), result.err);
  }
  BOOST_TEST(contains(single.client("import " + single.folder.path_of(".")).err, "is a folder"));
  BOOST_TEST(single.client("list").out.empty());
}

BOOST_FIXTURE_TEST_CASE(two_lost_disks_of_three_wait_for_the_operator, running_cluster) {
  BOOST_TEST(client("write @c/x kept").status == 0);
  BOOST_TEST(contains(client("accept-loss").err, "no loss to accept"));
  lose_disk(0);
  lose_disk(1);
  start(0, "");
  start(1, "");
  wait_for_status("run `onetrip accept-loss`, which may lose writes");
  const auto refused = run("onetrip read @c/x --timeout 1s --cluster " + folder.path_of("c.toml"));
  BOOST_TEST(refused.status == 3);
  BOOST_TEST(contains(refused.err, "onetrip accept-loss"));
  BOOST_TEST(client("accept-loss").status == 0);
  BOOST_TEST(client("read @c/x --via a").out == "kept\n");
}

BOOST_FIXTURE_TEST_CASE(a_node_that_was_absent_at_a_loss_returns_only_empty, running_cluster) {
  BOOST_TEST(client("write @b/x kept").status == 0);
  (*this)[2].process.reset();
  lose_disk(0);
  start(0, "");
  wait_for_status("`onetrip accept-loss --absent c`");
  BOOST_TEST(contains(client("status --json").out, R"("state":"rebuilding")"));
  BOOST_TEST(contains(client("status --json").out,
                      R"("state":"unreachable","registers":null,"pending_operations":null)"));
  BOOST_TEST(contains(client("accept-loss --absent b,c").err, "node b is up"));
  const auto vague = client("accept-loss");
  BOOST_TEST(vague.status == 2);
  BOOST_TEST(contains(vague.err, "say --absent c"));
  const std::string plan = "node  registers\n"
                           "a             0  keeps its new store, and retires the former one\n"
                           "b             1  keeps its store\n"
                           "c             -  is absent: retires its store\n"
                           "Writes that only the retired stores have will be lost for good.\n";
  BOOST_TEST(client("accept-loss --absent c --dry-run").out == plan + "Nothing was changed.\n");
  BOOST_TEST(client("accept-loss --absent c").out.starts_with(plan + "The loss is accepted."));
  BOOST_TEST(client("read @b/x --via a").out == "kept\n");

  start(2, "");
  (*this)[2].process->wait_for_output("retired");
  BOOST_TEST(http_status((*this)[2].http.number(), "/health") != 200);
  lose_disk(2);
  start(2, "");
  BOOST_TEST(client("read @b/x --via c").out == "kept\n");
}

BOOST_FIXTURE_TEST_CASE(a_node_on_a_wrong_folder_exits_2_and_names_it, running_cluster) {
  (*this)[0].process.reset();
  (*this)[1].process.reset();
  const auto result = run(command_for(0) + "--data " + folder.path_of("c-data/b"));
  BOOST_TEST(result.status == 2);
  BOOST_TEST(contains(result.err, "c-data/b belongs to node b, not to node a"));
}

BOOST_FIXTURE_TEST_CASE(the_log_tells_a_new_store_from_one_that_was_there, running_cluster) {
  BOOST_TEST(contains((*this)[0].process->wait_for_output("started"), "c-data/a is new"));
  BOOST_TEST(client("write @a/x v").status == 0);
  start(0, "");
  BOOST_TEST(
    contains((*this)[0].process->wait_for_output("started"), "c-data/a is loaded; registers: 1"));
}

BOOST_AUTO_TEST_CASE(two_new_clusters_have_different_names) {
  const scratch_folder folder;
  for (const std::string name : {"first.toml", "second.toml"})
    BOOST_TEST(run("onetrip init --cluster " + folder.path_of(name)).status == 0);
  BOOST_TEST(folder.read("first.toml") != folder.read("second.toml"));
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace onetrip::test

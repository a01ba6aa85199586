#include "tests/app/cli/commanded_cluster.hpp"
#include "tests/support/contains.hpp"

#include <boost/test/unit_test.hpp>
#include <fcntl.h>
#include <pty.h>
#include <sys/wait.h>

#include <array>
#include <csignal>
#include <list>
#include <sstream>

namespace onetrip::test {
BOOST_AUTO_TEST_SUITE(app_cli_lock)

/// Only SIGKILL ends it. It prints the ids of both its processes.
const std::string stubborn_script = R"(trap '' TERM
sleep 600 &
trap 'echo got TERM' TERM
echo "$$ $! started"
while :; do wait; done
)";

struct locking_cluster : commanded_cluster {
  using commanded_cluster::commanded_cluster;

  std::string lock_line(const std::string& flags, const std::string& script) {
    return line("lock job " + flags, "sh " + folder.write(std::to_string(++scripts), script));
  }

  int scripts = 0;
};

std::array<int, 2> processes_of(const background& holder) {
  std::array<int, 2> ids{};
  std::istringstream{holder.wait_for_output("started")} >> ids[0] >> ids[1];
  BOOST_REQUIRE(ids[1] > 0);
  return ids;
}

bool have_ended(const std::array<int, 2>& ids) {
  return has_ended(ids[0]) && has_ended(ids[1]);
}

BOOST_FIXTURE_TEST_CASE(holders_exclude_each_other_and_their_numbers_rise, locking_cluster) {
  const auto log = folder.path_of("log");
  // The write makes each turn long enough for another to overlap.
  const auto command =
    lock_line("--ttl 1h",
              fmt::format("echo in $ONETRIP_FENCE >>{0}\n{1}/{2}\necho out $ONETRIP_FENCE >>{0}\n",
                          log, ONETRIP_PROGRAM_FOLDER, line("write x 1")));
  std::list<background> holders;
  std::string expected;
  for (int number = 1; number <= 8; ++number) {
    holders.emplace_back(command);
    expected += fmt::format("in {0}\nout {0}\n", number);
  }
  for (auto& each : holders)
    BOOST_TEST(each.wait() == 0);
  BOOST_TEST(folder.read("log") == expected);
  BOOST_TEST(client("read job").status == 1);
}

BOOST_FIXTURE_TEST_CASE(the_command_gets_its_words_and_input_and_gives_its_status,
                        locking_cluster) {
  BOOST_TEST(run(line("lock job", "echo [a,b] -- ++ --help")).out == "[a,b] -- ++ --help\n");
  const auto result = run(lock_line("--ttl 1h", "cat; exit 42"), "input");
  BOOST_TEST((result.status == 42 && result.out == "input" && result.err.empty()), result.err);
  BOOST_TEST(run(lock_line("--ttl 1h", "kill -KILL $$")).status == 128 + SIGKILL);
  BOOST_TEST(run(line("lock job --ttl 1h", folder.path_of("none"))).status == 127);
  BOOST_TEST(run(line("lock job --ttl 1h", folder.path_of("c.toml"))).status == 126);
  BOOST_TEST(client("write onetrip/fence word").status == 0);
  const auto unfenced = run(lock_line("--ttl 1h", "echo ran"));
  BOOST_TEST((unfenced.status == 3 && unfenced.out.empty()));
  BOOST_TEST(contains(unfenced.err, "onetrip/fence"));
  BOOST_TEST(client("read job").status == 1);
}

BOOST_FIXTURE_TEST_CASE(a_signal_reaches_the_command_and_nothing_stays_behind, locking_cluster) {
  background holder{lock_line("--ttl 1h", "trap 'exit 7' USR1\n(trap '' USR1; exec sh -c 'echo "
                                          "$PPID $$ started; exec sleep 600') &\nwait\n")};
  const auto ids = processes_of(holder);
  for (const std::string patience : {"0s", "50ms"}) {
    const auto refused = run(lock_line("--wait " + patience, "echo ran"));
    BOOST_TEST((refused.status == 1 && refused.out.empty()));
    BOOST_TEST(contains(refused.err, ':' + std::to_string(holder.id()) + ':'));
  }
  holder.signal(SIGUSR1);
  BOOST_TEST(holder.wait() == 7);
  BOOST_TEST(have_ended(ids));
  BOOST_TEST(client("read job").status == 1);
}

BOOST_FIXTURE_TEST_CASE(it_releases_only_its_own_lock, locking_cluster) {
  const auto result =
    run(lock_line("--ttl 1h", ONETRIP_PROGRAM_FOLDER "/" + line("write job other")));
  BOOST_TEST(contains(result.err, "no longer ours"));
  BOOST_TEST(client("read job").out == "other\n");
}

BOOST_FIXTURE_TEST_CASE(a_killed_holder_takes_its_command_along, locking_cluster) {
  background holder{lock_line("--ttl 1h", stubborn_script)};
  const auto ids = processes_of(holder);
  holder.signal(SIGKILL);
  wait_until([&] { return have_ended(ids); });
  BOOST_TEST(client("delete job").status == 0);
  BOOST_TEST(run(lock_line("", "echo $ONETRIP_FENCE")).out == "2\n");
}

BOOST_FIXTURE_TEST_CASE(a_paused_holders_command_ends_before_the_next_begins, locking_cluster) {
  background holder{lock_line("--ttl 3s", stubborn_script)};
  const auto ids = processes_of(holder);
  holder.signal(SIGSTOP);
  const auto next = run(lock_line(
    "", fmt::format("grep -hs '^State:.[^Z]' /proc/{}/status /proc/{}/status; echo $ONETRIP_FENCE",
                    ids[0], ids[1])));
  BOOST_TEST(next.out.find("State") == std::string::npos);
  BOOST_TEST(std::stoi(next.out) > 1);
  holder.signal(SIGCONT);
  BOOST_TEST(holder.wait() == 3);
}

BOOST_FIXTURE_TEST_CASE(it_renews_until_the_majority_is_gone, locking_cluster) {
  background holder{lock_line("--ttl 4s", stubborn_script)};
  const auto ids = processes_of(holder);
  BOOST_TEST(run(lock_line("--wait 4.5s", "")).status == 1);
  BOOST_TEST((!has_ended(ids[0]) && !has_ended(ids[1])));
  (*this)[0].process.reset();
  (*this)[1].process.reset();
  BOOST_TEST(holder.wait() == 3);
  BOOST_TEST(have_ended(ids));
  BOOST_TEST(contains(holder.wait_for_output("could not be kept"), "got TERM"));
  BOOST_TEST(run(lock_line("--timeout 50ms", "")).status == 3);
}

BOOST_FIXTURE_TEST_CASE(a_lock_that_is_taken_away_ends_the_command, locking_cluster) {
  background holder{lock_line("--ttl 4s", "echo started; sleep 600")};
  holder.wait_for_output("started");
  BOOST_TEST(client("write job other").status == 0);
  BOOST_TEST(holder.wait() == 3);
  holder.wait_for_output("could not be kept");
  BOOST_TEST(client("read job").out == "other\n");
}

BOOST_AUTO_TEST_CASE(a_claim_whose_answer_was_lost_is_found_again) {
  locking_cluster single{1};
  proxy link{single[0].address.number()};
  const auto file = single.folder.write(
    "proxied.toml", "name = 'served'\n[[node]]\nname = 'a'\naddress = '" + link.address() + "'\n");
  BOOST_TEST(single.client("write job other").status == 0);
  std::optional<background> waiter;
  const auto has_said = [&](const std::string& part) {
    return waiter->wait_for_output("").find(part) != std::string::npos;
  };
  wait_until([&] { // a busy machine may miss the short timeout
    if (!waiter || has_ended(waiter->id()))
      waiter.emplace("onetrip lock job --ttl 1h --timeout 300ms --cluster " + file
                     + " -- echo ran");
    return has_said("no lifetime");
  });
  link.set(proxy::mode::backward_stalled);
  BOOST_TEST(single.client("delete job").status == 0);
  wait_until([&] { return has_said("still trying"); });
  link.set(proxy::mode::open);
  waiter->wait_for_output("ran\n");
  BOOST_TEST(waiter->wait() == 0);
}

/// An interactive shell, as a user has it.
class shell_on_terminal {
public:
  shell_on_terminal() : id_(::forkpty(&screen_, nullptr, nullptr, nullptr)) {
    if (id_ == 0) {
      for (const int each : {SIGINT, SIGTSTP, SIGTTIN, SIGTTOU})
        static_cast<void>(std::signal(each, SIG_DFL));
      ::execlp("env", "env", "HISTFILE=", "LC_ALL=C", "bash", "--norc", "--noediting", "-i",
               nullptr);
      ::_exit(1);
    }
    BOOST_REQUIRE(id_ > 0);
    ::fcntl(screen_, F_SETFL, O_NONBLOCK);
  }
  shell_on_terminal(const shell_on_terminal&) = delete;
  shell_on_terminal& operator=(const shell_on_terminal&) = delete;
  ~shell_on_terminal() {
    ::close(screen_);
    ::kill(id_, SIGKILL);
    ::waitpid(id_, nullptr, 0);
  }

  /// Returns all that appeared since.
  std::string type(const std::string& keys, const std::string& awaited) const {
    BOOST_REQUIRE(::write(screen_, keys.data(), keys.size()) == std::ssize(keys));
    std::string shown;
    wait_until([&] {
      for (char byte = 0; !shown.ends_with(awaited) && ::read(screen_, &byte, 1) > 0;)
        shown += byte;
      return shown.ends_with(awaited);
    });
    return shown;
  }

private:
  int screen_ = -1;
  int id_;
};

BOOST_FIXTURE_TEST_CASE(the_command_has_the_terminal_and_its_keys, locking_cluster) {
  const shell_on_terminal shell;
  const auto echo =
    ONETRIP_PROGRAM_FOLDER "/"
    + lock_line("--ttl 1h", "echo ready; while read word; do echo \"<$word>\"; done");
  for (const std::string pipe : {"", " | cat"}) {
    shell.type(echo + pipe + '\n', "ready");
    shell.type("one\n", "<one>");
    shell.type("\x1a", "Stopped");
    shell.type("fg\ntwo\n", "<two>");
    shell.type("\x04"
               "echo status=$?\n",
               "status=0");
  }
  // Ctrl-C ends a script around it too.
  shell.type("bash " + folder.write("outer", echo + "\necho went on\n") + '\n', "ready");
  shell.type("\x03", "^C");
  wait_until([&] { return client("read job").status == 1; });
  BOOST_TEST(!contains(shell.type("echo status=$?\n", "status=130"), "went on"));
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace onetrip::test

#include "tests/support/program.hpp"

#include <boost/process/args.hpp>
#include <boost/process/child.hpp>
#include <boost/process/extend.hpp>
#include <boost/process/io.hpp>

#include <csignal>
#include <fstream>
#include <functional>
#include <iterator>
#include <sstream>
#include <thread>

namespace onetrip::test {
namespace {

namespace fs = std::filesystem;
namespace bp = boost::process;

program_result run_with(const std::string& command_line, const std::string& input,
                        const std::function<void(bp::child&)>& meanwhile) {
  std::istringstream words{command_line};
  std::string name;
  words >> name;
  const std::vector<std::string> arguments{std::istream_iterator<std::string>{words}, {}};
  const scratch_folder streams;
  // A shell's background jobs ignore SIGINT, and children would inherit that.
  const auto as_on_a_terminal = [](auto&) { static_cast<void>(std::signal(SIGINT, SIG_DFL)); };
  bp::child child{
    ONETRIP_PROGRAM_FOLDER "/" + name,         bp::args(arguments),
    (bp::std_in < streams.write("in", input)), (bp::std_out > streams.path_of("out")),
    (bp::std_err > streams.path_of("err")),    bp::extend::on_exec_setup(as_on_a_terminal)};
  meanwhile(child);
  child.wait();
  const int status = child.native_exit_code();
  return {WIFSIGNALED(status) ? 128 + WTERMSIG(status) : WEXITSTATUS(status), streams.read("out"),
          streams.read("err")};
}

} // namespace

scratch_folder::scratch_folder() {
  std::string pattern = fs::temp_directory_path() / "onetrip-test-XXXXXX";
  if (::mkdtemp(pattern.data()) == nullptr)
    throw std::system_error{errno, std::generic_category(), pattern};
  path_ = pattern;
}

scratch_folder::~scratch_folder() {
  std::error_code ignored;
  fs::remove_all(path_, ignored);
}

std::string scratch_folder::write(const std::string& name, const std::string& content) const {
  std::ofstream{path_of(name), std::ios::binary} << content;
  return path_of(name);
}

std::string scratch_folder::read(const std::string& name) const {
  std::ostringstream content;
  content << std::ifstream{path_of(name), std::ios::binary}.rdbuf();
  return content.str();
}

program_result run(const std::string& command_line, const std::string& input) {
  return run_with(command_line, input, [](bp::child&) {});
}

program_result run_and_interrupt(const std::string& command_line) {
  return run_with(command_line, "", [](bp::child& child) {
    const auto threads = "/proc/" + std::to_string(child.id()) + "/task";
    while (child.running() && std::distance(fs::directory_iterator{threads}, {}) < 3)
      std::this_thread::yield();
    if (child.running())
      ::kill(child.id(), SIGINT);
  });
}

} // namespace onetrip::test

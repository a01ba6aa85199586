#include "actors/net/tls.hpp"
#include "app/cli/help.hpp"
#include "app/text/quoting.hpp"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <unistd.h>

#include <iostream>
#include <span>

namespace onetrip::cli {
namespace {

void add_flag(CLI::App& parser, const flag& each) {
  const auto set = [&each](const std::string& text) {
    try {
      each.set(text);
    } catch (const usage_error& error) {
      throw usage_error{each.name + ": " + error.what()};
    }
  };
  if (each.takes_the_rest)
    return;
  if (each.placeholder.empty()) {
    parser.add_flag_callback(each.name, [set] { set(""); });
    return;
  }
  const auto set_each = [set](const CLI::results_t& texts) {
    std::ranges::for_each(texts, set);
    return true;
  };
  auto* option = parser.add_option(each.name, set_each, each.help)->type_name(each.placeholder);
  option->required(!each.name.starts_with('-') && !each.is_optional);
  if (each.is_repeatable)
    option->take_all();
}

/// Of the named command; null if there is none.
const flag* find_flag(const program& description, std::string_view name,
                      const std::function<bool(const flag&)>& is_wanted) {
  for (const auto& each : description.commands)
    for (const auto& option : each.flags)
      if (each.name == name && is_wanted(option))
        return &option;
  return nullptr;
}

/// The arguments, last first. CLI11 would give `--if=` the next word in place of an empty value.
std::vector<std::string> words_for_parser(const program& description,
                                          std::span<const char* const> arguments) {
  const auto takes_value = [&](const std::string& word) {
    return word.starts_with("--")
           && find_flag(description, arguments.front(), [&](const flag& each) {
                return each.name == word && !each.placeholder.empty();
              }) != nullptr;
  };
  std::vector<std::string> words;
  bool is_value = false;
  bool are_flags_over = false;
  for (const std::string word : arguments) {
    const bool may_be_flag = !is_value && !are_flags_over;
    const auto stem = word.substr(0, word.size() - 1);
    if (may_be_flag && word.ends_with('=') && takes_value(stem))
      words.insert(words.end(), {stem, std::string{}});
    else
      words.push_back(word);
    is_value = may_be_flag && takes_value(word);
    are_flags_over |= may_be_flag && word == "--";
  }
  return {words.rbegin(), words.rend()};
}

exit_code parse_and_run(const program& description, int argc, const char* const* argv) {
  CLI::App parser{description.summary, description.name};
  parser.set_version_flag("--version", description.name + " " ONETRIP_VERSION);
  parser.require_subcommand(0, 1);
  for (const auto& each : description.commands) {
    auto* subcommand = parser.add_subcommand(each.name, each.summary);
    for (const auto& option : each.flags)
      add_flag(*subcommand, option);
  }
  // CLI11 would take some of those words for lists or for its own marks.
  const auto* const rest =
    argc > 1 ? find_flag(description, argv[1], &flag::takes_the_rest) : nullptr;
  const auto* const end = argv + argc;
  const auto* const mark = rest != nullptr ? std::find(argv, end, std::string_view{"--"}) : end;
  const bool lacks_rest = rest != nullptr && end - mark < 2;
  try {
    parser.parse(words_for_parser(description, {std::min(argv + 1, mark), mark}));
  } catch (const CLI::CallForHelp&) {
    const auto asked = std::ranges::find_if(
      description.commands, [&](const command& each) { return parser.got_subcommand(each.name); });
    std::cout << (asked != description.commands.end() ? help_of(description, *asked)
                                                      : help_of(description));
    return exit_code::done;
  } catch (const CLI::Success& request) {
    parser.exit(request);
    return exit_code::done;
  } catch (const CLI::ParseError& error) {
    if (!lacks_rest)
      throw usage_error{std::string{error.what()} + "; see --help"};
  }
  if (lacks_rest)
    throw usage_error{std::string{argv[1]} + " needs -- and then " + rest->placeholder
                      + "; see --help"};
  if (rest != nullptr)
    std::for_each(mark + 1, end, rest->set);
  for (const auto& each : description.commands)
    if (parser.got_subcommand(each.name))
      return each.run();
  std::cerr << help_of(description);
  throw usage_error{"a command is needed"};
}

/// Only the main thread has handlers for it. Elsewhere it would end an actor without a word, or
/// abort.
void on_lack_of_memory() {
  if (::gettid() == ::getpid())
    throw std::bad_alloc{};
  for (const std::string_view part :
       {std::string_view{program_invocation_short_name}, std::string_view{": out of memory\n"}})
    std::ignore = ::write(STDERR_FILENO, part.data(), part.size());
  std::_Exit(static_cast<int>(exit_code::no_answer));
}

exit_code run_and_report(const program& description, int argc, const char* const* argv) {
  const auto fail = [&](exit_code code, std::string_view cause) {
    std::cerr << description.name << ": " << text::printable(cause) << '\n';
    return code;
  };
  try {
    const auto code = parse_and_run(description, argc, argv);
    if (!std::cout.flush())
      return fail(exit_code::no_answer, "cannot write to standard output");
    return code;
  } catch (const usage_error& error) {
    return fail(exit_code::bad_input, error.what());
  } catch (const coded_error& error) {
    return fail(error.code, error.what());
  } catch (const net::setup_error& error) {
    return fail(exit_code::bad_input, error.what());
  } catch (const std::bad_alloc&) {
    return fail(exit_code::no_answer, "out of memory");
  } catch (const std::exception& error) {
    return fail(exit_code::no_answer, error.what());
  }
}

} // namespace

int run_program(const program& description, int argc, const char* const* argv) {
  // Otherwise a history on standard input is read byte by byte.
  std::ios::sync_with_stdio(false);
  std::cin.tie(nullptr);
  std::set_new_handler(on_lack_of_memory);
  return static_cast<int>(run_and_report(description, argc, argv));
}

void warn(std::string_view message) {
  std::cerr << "warning: " << text::printable(message) << '\n';
}

} // namespace onetrip::cli

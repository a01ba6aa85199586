#include "actors/membership/names.hpp"
#include "app/cli/cluster_flags.hpp"
#include "app/cli/commands.hpp"
#include "app/cli/input_file.hpp"
#include "app/cli/progress.hpp"
#include "app/cli/values.hpp"
#include "app/service/cluster/cluster_lock.hpp"
#include "app/service/cluster/import_file.hpp"
#include "app/text/quoting.hpp"

#include <caf/actor_system.hpp>
#include <caf/event_based_actor.hpp>
#include <fmt/format.h>

#include <charconv>
#include <future>
#include <iostream>

namespace onetrip::cli {
namespace {

constexpr std::size_t max_import_registers = 50'000'000;
constexpr std::size_t max_import_bytes = std::size_t{16} << 30U;

struct import_flags {
  client_flags client;
  std::string file;
  import_options options;
};

struct numbered_value {
  entry_place place;
  std::optional<std::string> value;
  std::optional<std::chrono::milliseconds> lifetime;
};

/// By name. It is all kept, so that what is written is what was checked.
using import_list = std::map<std::string, numbered_value>;

/// Asks the cluster for its members only at the first owned name, so that most files are checked
/// without it.
class name_check {
public:
  name_check(const cluster& target, const cluster_config& config, timeout_duration timeout)
    : target_(target), config_(config), timeout_(timeout) {}

  std::string fault_in(std::string_view name) {
    if (owners_.empty() && owner_of(name)) {
      const auto members = target_.members(timeout_);
      owners_ =
        members ? owners_among(members->nodes, members->former) : owners_among(config_.nodes);
    }
    return fault_in_register_name(name, owners_);
  }

private:
  const cluster& target_;
  const cluster_config& config_;
  timeout_duration timeout_;
  owner_names owners_;
};

import_list read_import(input_file& input, const import_options& options, name_check names) {
  import_list registers;
  std::size_t bytes = 0;
  std::optional<progress> meter{"import"};
  const auto add = [&](named_value next, entry_place place) {
    const auto size = next.value ? next.value->size() : 0;
    auto fault =
      size > max_value_bytes ? "a value may have at most 4 MiB" : names.fault_in(next.name);
    if (const auto same = registers.find(next.name); same != registers.end())
      fault = same->second.place.text() + " has the same name";
    if (!fault.empty())
      throw bad_entry{fmt::format("'{}': {}", text::excerpt(next.name), fault)};
    bytes += next.name.size() + size;
    if (bytes > max_import_bytes || registers.size() == max_import_registers)
      throw bad_entry{"an import takes 50 million registers and 16 GiB; split the file"};
    registers.emplace(std::move(next.name),
                      numbered_value{place, std::move(next.value), next.lifetime});
    meter->show_count(registers.size(), "registers checked");
  };
  try {
    const auto warnings = read_import_file(input.stream(), options, add);
    meter.reset();
    std::ranges::for_each(warnings, warn);
  } catch (const bad_entry_file& error) {
    throw usage_error{fmt::format("{}{}: {}; nothing was written", input.name(),
                                  error.place.line == 0 ? "" : ", " + error.place.text(),
                                  error.what())};
  }
  return registers;
}

/// Writes many registers at a time, and starts no more after the first failure.
class importer : public caf::event_based_actor {
public:
  importer(caf::actor_config& config, const cluster* target, import_list* registers,
           timeout_duration timeout, std::promise<void>* end)
    : caf::event_based_actor(config), target_(*target), registers_(*registers), timeout_(timeout),
      end_(*end) {}

  caf::behavior make_behavior() override {
    write_more();
    return {};
  }

private:
  void write_more() {
    constexpr std::size_t max_open = 512;
    constexpr std::size_t max_open_bytes = std::size_t{8} << 20U;
    for (; next_ != registers_.end() && cause_.empty() && open_ < max_open
           && open_bytes_ < max_open_bytes;
         ++next_) {
      auto& [place, value, lifetime] = next_->second;
      const auto bytes = value ? value->size() : 0;
      ++open_;
      open_bytes_ += bytes;
      auto then = [this, bytes, where = place](const write_result& result) {
        on_written(result, where, bytes);
      };
      if (value && lifetime)
        target_.at(next_->first)
          .write_for(this, std::move(*value), *lifetime, std::move(then), timeout_);
      else if (value)
        target_.at(next_->first).write(this, std::move(*value), std::move(then), timeout_);
      else
        target_.at(next_->first).erase(this, std::move(then), timeout_);
    }
    if (open_ > 0)
      return;
    meter_.reset();
    if (cause_.empty())
      return end_.set_value();
    end_.set_exception(std::make_exception_ptr(coded_error{
      code_, fmt::format("{}; {} of {} registers are written, and the import can be repeated",
                         cause_, written_, registers_.size())}));
  }

  void on_written(const write_result& result, entry_place place, std::size_t bytes) {
    --open_;
    open_bytes_ -= bytes;
    if (!result && result.error() == errc::not_allowed)
      code_ = exit_code::not_allowed;
    if (result)
      meter_->show_share(++written_, registers_.size());
    else if (cause_.empty())
      cause_ = fmt::format("{}: {}", place.text(), describe(result.error()));
    write_more();
  }

  const cluster& target_;
  import_list& registers_;
  timeout_duration timeout_;
  std::promise<void>& end_;
  import_list::iterator next_ = registers_.begin();
  std::size_t open_ = 0;
  std::size_t open_bytes_ = 0;
  std::size_t written_ = 0;
  std::string cause_;
  exit_code code_ = exit_code::no_answer;
  std::optional<progress> meter_{"import"};
};

std::int64_t fence_in(const std::optional<std::string>& bytes) {
  std::int64_t number = 0;
  if (bytes)
    std::from_chars(bytes->data(), bytes->data() + bytes->size(), number);
  return number;
}

/// An old export must not make a lock give a fencing number twice.
void only_raise_fence(const cluster& target, import_list& registers, timeout_duration timeout) {
  const auto found = registers.find(std::string{fence_name});
  if (found == registers.end())
    return;
  const auto higher = [&imported = found->second.value](const std::optional<std::string>& now) {
    return fence_in(now) > fence_in(imported) ? now : imported;
  };
  auto raised = target.at(found->first).modify(higher, timeout);
  if (!raised && raised.error() == errc::needs_upgrade) // then there has been no lock
    return;
  or_raise(std::move(raised));
  registers.erase(found);
}

exit_code import_registers(const import_flags& flags) {
  const auto config = flags.client.file.load();
  input_file input{flags.file};
  const cluster_client client{config, flags.client.via};
  auto registers = read_import(input, flags.options, {*client, config, flags.client.timeout});
  if (registers.empty())
    warn("the file has no registers");
  std::promise<void> end;
  const auto count = registers.size();
  only_raise_fence(*client, registers, flags.client.timeout);
  client.system().spawn<importer>(&*client, &registers, flags.client.timeout, &end);
  end.get_future().get();
  std::cout << (flags.client.json ? fmt::format("{{\"ok\":true,\"registers\":{}}}\n", count)
                                  : fmt::format("Registers written: {}\n", count));
  return exit_code::done;
}

} // namespace

command import_command() {
  const auto flags = std::make_shared<import_flags>();
  return {
    "import", "Check all of an export, also etcd's or Consul's, and then write its registers",
    "onetrip import backup.jsonl",
    joined(
      {{{"file", "FILE",
         "JSON from export, etcdctl get -w json or consul kv export; - for standard input",
         [flags](const std::string& path) { flags->file = path; }},
        {"--lease-ttl", "D",
         "Let etcd's keys that have a lease expire after this long (default: never)",
         [flags](const std::string& text) {
           flags->options.lease_lifetime = parse_lifetime(text);
         }},
        switch_flag("--empty-values",
                    "Take a reply of etcd whose values are all empty, which looks like --keys-only",
                    flags->options.takes_empty_values)},
       flags->client.describe()}),
    [flags] { return import_registers(*flags); }};
}

} // namespace onetrip::cli

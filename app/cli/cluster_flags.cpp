#include "app/cli/cluster_flags.hpp"

#include "actors/process/lean_system.hpp"
#include "app/cli/values.hpp"

#include <array>

namespace onetrip::cli {
namespace {

struct tls_file_setting {
  std::filesystem::path tls_files::*file;
  const char* flag;
  const char* variable;
  const char* help;
};

constexpr std::array<tls_file_setting, 3> tls_file_settings{
  {{&tls_files::ca, "--ca-file", "ONETRIP_CA_FILE", "The authorities to trust"},
   {&tls_files::certificate, "--cert-file", "ONETRIP_CERT_FILE", "Its certificate"},
   {&tls_files::key, "--key-file", "ONETRIP_KEY_FILE", "Its key"}}};

} // namespace

void raise(const caf::error& error) {
  auto text = describe(error);
  if (error == errc::needs_upgrade)
    throw std::runtime_error{text
                             + "; conditions, counters, lifetimes, locks and watches on a prefix "
                               "work once all nodes are upgraded"};
  if (error == errc::not_allowed)
    throw coded_error{exit_code::not_allowed, text};
  if (error != errc::invalid_argument)
    throw std::runtime_error{text};
  throw usage_error{text.erase(0, text.find(": ") + 2)};
}

flag cluster_file_flag::describe() {
  return file_flag("--cluster", "The cluster file (default: $ONETRIP_CLUSTER, else onetrip.toml)",
                   given);
}

std::filesystem::path cluster_file_flag::path() const {
  if (!given.empty())
    return given;
  const char* variable = std::getenv("ONETRIP_CLUSTER");
  return variable != nullptr && *variable != '\0' ? variable : "onetrip.toml";
}

cluster_config cluster_file_flag::load() const {
  namespace fs = std::filesystem;
  std::error_code ignored;
  const bool is_missing = fs::status(path(), ignored).type() == fs::file_type::not_found;
  if (is_missing && fs::is_symlink(path(), ignored))
    throw usage_error{path().string() + " is a link to " + fs::read_symlink(path()).string()
                      + ", which does not exist"};
  if (is_missing)
    throw usage_error{"there is no cluster file " + path().string()
                      + "; name one with --cluster, or make one with `onetrip init`"};
  return or_raise(cluster_config::load(path()));
}

std::vector<flag> tls_file_flags(tls_files& target, bool has_variables) {
  std::vector<flag> flags;
  flags.reserve(tls_file_settings.size());
  for (const auto& each : tls_file_settings)
    flags.push_back({each.flag, "FILE",
                     std::string{each.help} + " (default: "
                       + (has_variables ? std::string{"$"} + each.variable + ", else " : "")
                       + "in the tls folder)",
                     [&file = target.*each.file](const std::string& text) {
                       if (text.empty())
                         throw usage_error{"it needs a file"};
                       file = text;
                     }});
  return flags;
}

std::vector<flag> client_file_flags::describe() {
  return joined({{file.describe()}, tls_file_flags(tls, true)});
}

cluster_config client_file_flags::load() const {
  auto config = file.load();
  config.tls_files = tls;
  for (const auto& each : tls_file_settings)
    if (const char* set = std::getenv(each.variable); set != nullptr && (tls.*each.file).empty())
      config.tls_files.*each.file = set;
  return config;
}

std::vector<flag> client_flags::describe() {
  return joined(
    {file.describe(),
     {{"--via", "NODE", "Use only this node", [this](const std::string& name) { via = name; }},
      {"--timeout", "D", "Give up after this long (default 5s)",
       [this](const std::string& text) { timeout = parse_positive_duration(text); }},
      json_flag(json)}});
}

cluster_client::cluster_client(const cluster_config& config, const std::string& via)
  : actors_(std::make_unique<lean_system>()), cluster_([&] {
      if (!via.empty() && std::ranges::count(config.nodes, via, &cluster_config::member::name) == 0)
        throw usage_error{"--via: the cluster has no node '" + via + "'"};
      return or_raise(cluster::connect(actors_->system, config, {via}));
    }()) {}

cluster_client::~cluster_client() = default;

caf::actor_system& cluster_client::system() const {
  return actors_->system;
}

flag register_name_flag(std::string& target) {
  return {"name", "NAME", "The register; @a/NAME is owned by node a",
          [&target](const std::string& name) { target = name; }};
}

} // namespace onetrip::cli

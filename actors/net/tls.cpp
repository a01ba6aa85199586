#include "actors/net/tls_check.hpp"
#include "actors/text/text_file.hpp"

#include <algorithm>
#include <condition_variable>
#include <csignal>
#include <mutex>
#include <thread>
#include <utility>

namespace onetrip::net {
namespace {

/// A system's whole bundle of authorities has a fifth of it.
constexpr std::size_t max_pem_bytes = std::size_t{1} << 20U;
constexpr std::chrono::days time_to_renew{28};

std::string read_pem(const std::filesystem::path& file) {
  try {
    return read_text_file(file, max_pem_bytes, "1 MiB");
  } catch (const text_error& error) {
    throw setup_error{"cannot load " + error.in_file(file.string())};
  }
}

/// All empty for no TLS.
tls_files files_for(const std::filesystem::path& folder, const std::string& identity,
                    tls_files given) {
  if (folder.empty() && given == tls_files{})
    return given;
  const auto fill = [&](std::filesystem::path& file, const std::string& usual, const char* what) {
    if (file.empty() && folder.empty())
      throw setup_error{std::string{"TLS also needs the file of the "} + what
                        + ", or a `tls` folder in the cluster file"};
    if (file.empty())
      file = folder / usual;
  };
  fill(given.ca, "ca.crt", "authority");
  fill(given.certificate, identity + ".crt", "certificate");
  fill(given.key, identity + ".key", "key");
  return given;
}

} // namespace

struct tls_credentials::state {
  std::string identity;

  /// Held while files are read, and while the log runs.
  std::mutex reading;
  tls_files files;
  pem_texts texts;
  log_sink log;
  std::string last_complaint;
  std::pair<std::string, std::chrono::sys_days> last_warning;

  mutable std::mutex showing;
  checked_context shown;

  std::condition_variable_any alarm;
  std::jthread watcher;

  checked_context current() const {
    const std::lock_guard lock{showing};
    return shown;
  }

  void say(const std::string& line) const {
    if (log)
      log(line);
  }

  std::string remark_on_end() const {
    const auto first = std::ranges::min(current().ends, {}, &certificate_end::time);
    if (!certificate_end{{}, first.time - time_to_renew}.has_passed())
      return {};
    return "has a certificate in " + first.file
           + (first.has_passed() ? " that expired on " : " that expires on ")
           + spelling_of_date(first.time);
  }

  void load(const tls_files& from) {
    const auto read = [](const auto& file, const auto& former_file, const std::string& former) {
      // A pipe can be read only once.
      std::error_code ignored;
      return file == former_file && std::filesystem::is_other(file, ignored) ? former
                                                                             : read_pem(file);
    };
    pem_texts found{read(from.ca, files.ca, texts.ca),
                    read(from.certificate, files.certificate, texts.certificate),
                    read(from.key, files.key, texts.key)};
    // At an authority's end, its successor may be in the same file.
    if (from == files && found == texts
        && std::ranges::none_of(current().ends, &certificate_end::has_passed))
      return;
    auto made = make_context(from, found, identity);
    files = from;
    texts = std::move(found);
    say("took up the certificates in " + files.certificate.string() + " and " + files.ca.string()
        + ", good until "
        + spelling_of_date(std::ranges::min(made.ends, {}, &certificate_end::time).time));
    const std::lock_guard lock{showing};
    shown = std::move(made);
  }

  void look() {
    try {
      load(files);
      last_complaint.clear();
    } catch (const setup_error& error) {
      if (std::exchange(last_complaint, error.what()) != error.what())
        say("keeps the certificates that it has: " + last_complaint);
    }
    const std::pair warning{
      remark_on_end(), std::chrono::floor<std::chrono::days>(std::chrono::system_clock::now())};
    if (log && std::exchange(last_warning, warning) != warning && !warning.first.empty())
      say("warning: it " + warning.first);
  }

  void watch(const std::stop_token& stop) {
    std::unique_lock lock{reading};
    const auto is_over = [&] { return stop.stop_requested(); };
    while (!alarm.wait_for(lock, stop, std::chrono::seconds{1}, is_over))
      look();
  }
};

tls_credentials::tls_credentials(const tls_files& files, std::string identity)
  : state_(std::make_unique<state>()) {
  state_->identity = std::move(identity);
  state_->load(files);
  // Signals are for the program's own threads, and a new thread inherits the mask.
  struct signals_held {
    sigset_t before{};
    signals_held() {
      sigset_t all;
      sigfillset(&all);
      ::pthread_sigmask(SIG_BLOCK, &all, &before);
    }
    ~signals_held() { ::pthread_sigmask(SIG_SETMASK, &before, nullptr); }
  } const held;
  state_->watcher =
    std::jthread{[shared = state_.get()](const std::stop_token& stop) { shared->watch(stop); }};
}

tls_credentials::~tls_credentials() = default;

std::shared_ptr<ssl_ctx_st> tls_credentials::context() const {
  const std::lock_guard lock{state_->showing};
  return state_->shown.context;
}

std::vector<certificate_end> tls_credentials::ends() const {
  return state_->current().ends;
}

std::string tls_credentials::remark_on_end() const {
  return state_->remark_on_end();
}

void tls_credentials::reload(const tls_files& files) {
  const std::lock_guard lock{state_->reading};
  state_->load(files);
}

void tls_credentials::set_log(log_sink log) {
  const std::lock_guard lock{state_->reading};
  state_->log = std::move(log);
}

tls_context load_tls(const std::filesystem::path& folder, const std::string& identity,
                     const tls_files& given) {
  const auto files = files_for(folder, identity, given);
  return files == tls_files{} ? nullptr : std::make_shared<tls_credentials>(files, identity);
}

void reload_tls(const tls_context& tls, const std::filesystem::path& folder,
                const std::string& identity, const tls_files& given) {
  const auto files = files_for(folder, identity, given);
  if ((files == tls_files{}) != (tls == nullptr))
    throw setup_error{"it takes a restart to turn TLS on or off"};
  if (tls)
    tls->reload(files);
}

} // namespace onetrip::net

#include "app/cli/output_file.hpp"

#include "app/cli/command.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <csignal>
#include <fstream>
#include <optional>

namespace onetrip::cli {

namespace fs = std::filesystem;

namespace {

/// Or a power cut could leave an empty file in place of the last backup.
bool sync(const fs::path& path) {
  const int descriptor = ::open(path.c_str(), O_RDONLY | O_CLOEXEC);
  const bool is_synced = descriptor >= 0 && ::fsync(descriptor) == 0;
  if (descriptor >= 0)
    ::close(descriptor);
  return is_synced;
}

bool replace(const fs::path& old, const fs::path& fresh) {
  if (!sync(fresh) || std::rename(fresh.c_str(), old.c_str()) != 0)
    return false;
  sync(old.parent_path() / "."); // not every folder that may be written may be opened
  return true;
}

/// Removes a file when it is destroyed, or when a signal ends the program before. One at a time.
class removal {
public:
  explicit removal(fs::path path) : path_(std::move(path)) {
    pending = path_.c_str();
    for (const int each : endings)
      replace_handler(each, SIG_DFL, remove_and_end);
  }

  removal(const removal&) = delete;
  removal& operator=(const removal&) = delete;

  ~removal() {
    ::unlink(path_.c_str());
    for (const int each : endings)
      replace_handler(each, remove_and_end, SIG_DFL);
  }

private:
  using handler = void (*)(int);

  static constexpr std::array endings{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGPIPE, SIGXCPU, SIGXFSZ};

  /// A signal that is ignored, as under `nohup`, stays so.
  static void replace_handler(int signal, handler old, handler fresh) {
    struct sigaction action {};
    if (::sigaction(signal, nullptr, &action) != 0 || action.sa_handler != old)
      return;
    action.sa_handler = fresh;
    action.sa_flags = SA_NODEFER;
    ::sigaction(signal, &action, nullptr);
  }

  /// A shell stops its script only if we die of the signal itself.
  static void remove_and_end(int signal) {
    ::unlink(pending);
    static_cast<void>(std::signal(signal, SIG_DFL));
    static_cast<void>(std::raise(signal));
    constexpr int status_for_signals = 128;
    std::_Exit(status_for_signals + signal); // a container's first process survives it
  }

  static inline std::atomic<const char*> pending = nullptr;
  fs::path path_;
};

} // namespace

output_file::output_file(std::string flag, fs::path path)
  : flag_(std::move(flag)), path_(std::move(path)) {
  if (!is_wanted())
    return;
  if (path_ == "-")
    throw usage_error{flag_ + ": needs a file name; standard output is for the result"};
  std::error_code error;
  if (fs::is_directory(path_, error))
    fail(EISDIR);
  if (error && error != std::errc::no_such_file_or_directory)
    fail(error.value());
  const bool exists = fs::exists(path_, error);
  // The file behind a link is replaced, unless the link stands for a stream that is open.
  if (fs::is_symlink(path_, error) && fs::is_regular_file(path_, error)
      && !path_.string().starts_with("/dev/") && !path_.string().starts_with("/proc/"))
    path_ = fs::canonical(path_);
  if (exists && ::access(path_.c_str(), W_OK) != 0)
    fail(errno);
  const bool may_create = ::access((path_.parent_path() / ".").c_str(), W_OK | X_OK) == 0;
  if (!exists && !may_create)
    fail(errno);
  in_place_ = fs::is_symlink(path_, error) || fs::is_other(path_, error) || !may_create;
}

void output_file::keep_apart_from(const fs::path& other) const {
  std::error_code error;
  const auto resolve = [&](const fs::path& path) {
    return fs::weakly_canonical(fs::absolute(path, error), error);
  };
  if (is_wanted() && !other.empty() && !fs::is_other(path_, error)
      && resolve(path_) == resolve(other))
    throw usage_error{fmt::format("{}: it would overwrite {}", flag_, other.string())};
}

void output_file::write(const std::function<void(std::ostream&)>& produce) const {
  if (!is_wanted())
    return;
  const auto target =
    in_place_ ? path_ : path_.parent_path() / fmt::format(".onetrip-{}.partial", ::getpid());
  std::optional<removal> unless_whole;
  if (!in_place_)
    unless_whole.emplace(target);
  std::ofstream output{target, std::ios::binary};
  std::error_code ignored;
  if (!in_place_ && fs::exists(path_, ignored))
    fs::permissions(target, fs::status(path_, ignored).permissions(), ignored);
  if (output)
    produce(output);
  output.close();
  if (!output || (!in_place_ && !replace(path_, target)))
    fail(errno);
}

void output_file::fail(int error_number) const {
  throw usage_error{fmt::format("{}: cannot write {}: {}", flag_, path_.string(),
                                std::generic_category().message(error_number))};
}

} // namespace onetrip::cli

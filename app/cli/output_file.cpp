#include "app/cli/output_file.hpp"

#include "app/cli/command.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <fstream>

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
  std::ofstream output{target, std::ios::binary};
  std::error_code ignored;
  if (!in_place_ && fs::exists(path_, ignored))
    fs::permissions(target, fs::status(path_, ignored).permissions(), ignored);
  const auto discard = [&] {
    if (!in_place_)
      ::unlink(target.c_str());
  };
  try {
    if (output)
      produce(output);
  } catch (...) {
    discard();
    throw;
  }
  output.close();
  if (output && (in_place_ || replace(path_, target)))
    return;
  const int cause = errno;
  discard();
  fail(cause);
}

void output_file::fail(int error_number) const {
  throw usage_error{fmt::format("{}: cannot write {}: {}", flag_, path_.string(),
                                std::generic_category().message(error_number))};
}

} // namespace onetrip::cli

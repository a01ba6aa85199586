#include "bench/etcd/scratch.hpp"

#include "actors/storage/file.hpp"

#include <fcntl.h>
#include <linux/magic.h>
#include <sys/vfs.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <thread>

namespace onetrip::bench {
namespace {

[[noreturn]] void sweep_after(int lifeline, const std::filesystem::path& folder) {
  ::setsid(); // Ctrl-C goes to the whole group
  char unused = 0;
  while (::read(lifeline, &unused, 1) < 0 && errno == EINTR) {
  }
  // Nodes die with their parent, but may make one more file as they do.
  std::error_code error;
  for (int tries = 0; tries < 100; ++tries) {
    std::filesystem::remove_all(folder, error);
    if (!error)
      break;
    std::this_thread::sleep_for(std::chrono::milliseconds{20});
  }
  ::_exit(0);
}

} // namespace

scratch_space::scratch_space(const std::filesystem::path& parent) {
  auto pattern = (std::filesystem::absolute(parent) / "onetrip-bench-XXXXXX").string();
  if (::mkdtemp(pattern.data()) == nullptr)
    throw std::system_error{errno, std::generic_category()};
  path_ = pattern;
  std::array<int, 2> ends{};
  sweeper_ = ::pipe2(ends.data(), O_CLOEXEC) == 0 ? ::fork() : -1;
  if (sweeper_ < 0) {
    const std::error_code cause{errno, std::generic_category()};
    std::filesystem::remove(path_);
    throw std::system_error{cause};
  }
  if (sweeper_ == 0) {
    ::close(ends[1]);
    sweep_after(ends[0], path_);
  }
  ::close(ends[0]);
  lifeline_ = ends[1];
}

scratch_space::~scratch_space() {
  ::close(lifeline_);
  ::waitpid(sweeper_, nullptr, 0);
}

std::filesystem::path scratch_space::fresh_folder() const {
  auto folder = path_ / "run";
  std::filesystem::remove_all(folder);
  std::filesystem::create_directory(folder);
  // Otherwise the next run's first sync would pay for the removal.
  storage::file{path_, O_RDONLY}.sync();
  return folder;
}

bool scratch_space::is_in_memory() const {
  struct statfs disk {};
  return ::statfs(path_.c_str(), &disk) == 0
         && (disk.f_type == TMPFS_MAGIC || disk.f_type == RAMFS_MAGIC);
}

} // namespace onetrip::bench

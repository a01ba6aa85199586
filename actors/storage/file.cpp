#include "actors/storage/file.hpp"

#include "actors/storage/store_error.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

namespace onetrip::storage {

file::file(std::filesystem::path path, int flags)
  : path_(std::move(path)), descriptor_(::open(path_.c_str(), flags | O_CLOEXEC, 0600)) {
  if (descriptor_ < 0)
    fail("open");
}

file::~file() {
  ::close(descriptor_);
}

std::string file::read(std::size_t limit) const {
  std::string bytes(limit, '\0');
  const auto count = ::pread(descriptor_, bytes.data(), limit, 0);
  if (count < 0)
    fail("read");
  bytes.resize(static_cast<std::size_t>(count));
  return bytes;
}

void file::read_through() const {
  std::string bytes(std::size_t{1} << 20U, '\0');
  for (off_t done = 0, count = 1; count > 0; done += count) {
    count = ::pread(descriptor_, bytes.data(), bytes.size(), done);
    if (count < 0)
      fail("read");
  }
}

void file::overwrite(std::string_view bytes, std::size_t offset) const {
  for (std::size_t done = 0; done < bytes.size();) {
    const auto count = ::pwrite(descriptor_, bytes.data() + done, bytes.size() - done,
                                static_cast<off_t>(offset + done));
    if (count < 0)
      fail("write");
    done += static_cast<std::size_t>(count);
  }
}

void file::sync() const {
  if (::fsync(descriptor_) != 0)
    fail("sync");
}

void file::sync_data() const {
  if (::fdatasync(descriptor_) != 0)
    fail("sync");
}

bool file::try_lock() const {
  if (::flock(descriptor_, LOCK_EX | LOCK_NB) == 0)
    return true;
  if (errno != EWOULDBLOCK)
    fail("lock");
  return false;
}

void file::fail(const std::string& action) const {
  const auto cause = std::generic_category().message(errno);
  throw store_error{"failed: cannot " + action + ' ' + path_.string() + ": " + cause};
}

} // namespace onetrip::storage

#pragma once

#include <filesystem>
#include <string>

namespace onetrip::storage {

/// A small file, or a folder, that is open. Each call throws `store_error`.
class file {
public:
  /// `flags` are those of open(2).
  file(std::filesystem::path path, int flags);
  file(const file&) = delete;
  file& operator=(const file&) = delete;
  ~file();

  /// Its first `limit` bytes, or all if it has fewer.
  std::string read(std::size_t limit) const;

  /// Only to see that it can be read.
  void read_through() const;

  void overwrite(std::string_view bytes, std::size_t offset = 0) const;

  void sync() const;

  /// Without its times.
  void sync_data() const;

  /// Until it is closed. False if someone else has the lock.
  bool try_lock() const;

private:
  [[noreturn]] void fail(const std::string& action) const;

  std::filesystem::path path_;
  int descriptor_;
};

} // namespace onetrip::storage

#pragma once

#include "actors/storage/file.hpp"
#include "messages/commit.hpp"

namespace onetrip::storage {

/// The commits since the database's last one. A small one takes one block of a file that never
/// grows, where SQLite would write three; and a record that is soon replaced never gets further.
///
/// Each call throws `store_error`.
class journal {
public:
  journal(std::filesystem::path path, store_id store) : path_(std::move(path)), store_(store) {}

  /// Their records and `received`, up to the first that is torn. A missing file has none.
  std::vector<commit> commits_after(std::uint64_t number) const;

  /// Until then it has no room.
  void reserve();

  /// Returns once it is synced; or false at once, if there is no room.
  bool append(std::uint64_t number, const commit& next);

  /// Once the database has all.
  void rewind() {
    end_ = 0;
    last_checksum_ = store_;
  }

private:
  std::filesystem::path path_;
  store_id store_;
  std::optional<file> file_;
  std::size_t end_ = 0;
  /// Each entry's seeds the next one's, so that none can follow on from another history.
  std::uint64_t last_checksum_ = store_;
  std::vector<char> entry_;
};

} // namespace onetrip::storage

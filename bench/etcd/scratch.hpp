#pragma once

#include <filesystem>

namespace onetrip::bench {

/// A new folder that is removed however this program ends, even by SIGKILL: a second process waits
/// for the end and does it. Create it before any thread.
class scratch_space {
public:
  /// Throws `std::system_error`.
  explicit scratch_space(const std::filesystem::path& parent);
  scratch_space(const scratch_space&) = delete;
  scratch_space& operator=(const scratch_space&) = delete;
  ~scratch_space();

  /// An empty folder in it. The one that this returned last is gone, from the disk too.
  std::filesystem::path fresh_folder() const;

  /// Then a sync costs nothing.
  bool is_in_memory() const;

private:
  std::filesystem::path path_;
  int sweeper_ = 0;
  /// The sweeper wakes when this closes.
  int lifeline_ = -1;
};

} // namespace onetrip::bench

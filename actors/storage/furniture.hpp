#pragma once

#include <algorithm>
#include <array>
#include <filesystem>

namespace onetrip::storage {

/// What file systems, file servers and desktops put into a volume that nobody has used, and what
/// people put there to keep it. Other hidden files are somebody's, as in a home folder.
inline bool is_furniture(const std::filesystem::path& entry) {
  constexpr auto names =
    std::to_array<std::string_view>({"lost+found",      "aquota.user",
                                     "aquota.group",    ".zfs",
                                     ".snap",           ".snapshot",
                                     ".snapshots",      "~snapshot",
                                     "#snapshot",       ".ckpt",
                                     "#recycle",        "@eaDir",
                                     ".trashcan",       ".DS_Store",
                                     ".fseventsd",      ".Spotlight-V100",
                                     ".TemporaryItems", "System Volume Information",
                                     "$RECYCLE.BIN",    "Thumbs.db",
                                     "desktop.ini",     ".gitkeep",
                                     ".keep",           ".gitignore"});
  const std::string name = entry.filename();
  std::error_code ignored;
  return std::ranges::find(names, name) != names.end() || name.starts_with(".Trash")
         || name.starts_with("._")
         || (name.starts_with('.') && std::filesystem::is_empty(entry, ignored));
}

} // namespace onetrip::storage

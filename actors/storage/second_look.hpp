#pragma once

#include "actors/storage/file.hpp"
#include "actors/storage/furniture.hpp"
#include "actors/storage/store_error.hpp"

#include <fcntl.h>

namespace onetrip::storage {

/// Calls `open`, which opens and loads the store in `folder`. A store is called damaged only if all
/// its bytes can be read, and a second try finds damage too.
template <class Open>
void open_with_second_look(const std::filesystem::path& folder, Open open) {
  try {
    return open();
  } catch (const store_damage&) {
    std::error_code unlisted;
    for (const auto& entry : std::filesystem::directory_iterator{folder, unlisted})
      if (entry.is_regular_file(unlisted) && !is_furniture(entry))
        file{entry.path(), O_RDONLY}.read_through();
  }
  try {
    open();
  } catch (const store_damage& damage) {
    throw store_error{
      damage.what()
      + std::string{"; on an empty folder the node would rebuild from all others. Keep "
                    "this one: if theirs are lost too, writes may be nowhere else"}};
  }
}

} // namespace onetrip::storage

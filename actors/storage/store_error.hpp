#pragma once

#include <stdexcept>

namespace onetrip::storage {

/// A store cannot be used, or no longer. The text follows the name of its folder.
struct store_error : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// What was read is wrong. SQLite reports some failed reads so too; see `open_with_second_look`.
struct store_damage : store_error {
  explicit store_damage(const std::string& found)
    : store_error("is damaged: " + found), finding(found) {}

  std::string finding;
};

[[noreturn]] inline void throw_damaged(const std::string& finding) {
  throw store_damage{finding};
}

} // namespace onetrip::storage

#pragma once

#include <stdexcept>

namespace onetrip::storage {

/// A store cannot be used, or no longer. The text follows the name of its folder.
struct store_error : std::runtime_error {
  using std::runtime_error::runtime_error;
};

[[noreturn]] inline void throw_damaged(const std::string& finding) {
  throw store_error{"is damaged: " + finding
                    + "; move the folder away, and the node will rebuild from the others, if any"};
}

} // namespace onetrip::storage

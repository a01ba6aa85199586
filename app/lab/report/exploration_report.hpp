#pragma once

#include "app/lab/explore/explorer.hpp"

namespace onetrip::report {

std::string exploration_text(const explore::exploration& plan, const explore::result& found);
std::string exploration_text(const explore::update_exploration& plan, const explore::result& found);

/// One line, without its end, so that several can form an array.
std::string exploration_json(const explore::exploration& plan, const explore::result& found);
std::string exploration_json(const explore::update_exploration& plan, const explore::result& found);

} // namespace onetrip::report

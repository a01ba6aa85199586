// The build joins the files in `pages/` into these templates.

#pragma once

#include <string_view>

namespace onetrip::report {

std::string_view diagram_template();
std::string_view plots_template();

} // namespace onetrip::report

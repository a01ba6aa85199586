#pragma once

#include <boost/test/tools/assertion_result.hpp>

#include <string_view>

namespace onetrip::test {

/// For `BOOST_TEST`, which then shows the whole text on a failure.
inline boost::test_tools::assertion_result contains(std::string_view text, std::string_view part) {
  boost::test_tools::assertion_result result{text.find(part) != std::string_view::npos};
  result.message() << '"' << part << "\" is not in: " << text;
  return result;
}

} // namespace onetrip::test

#pragma once

#include <string>
#include <vector>

namespace onetrip::text {

/// Text in aligned columns.
class table {
public:
  /// `alignment` has an `l` or an `r` for each column.
  explicit table(std::string alignment) : alignment_(std::move(alignment)) {}

  void add(std::vector<std::string> row) { rows_.push_back(std::move(row)); }

  std::string render(std::string_view indent = "") const;

private:
  std::string alignment_;
  std::vector<std::vector<std::string>> rows_;
};

/// "1 read", "2 reads".
std::string count_of(std::size_t count, std::string_view one, std::string_view many = {});

} // namespace onetrip::text

// Holds the sources to the table of folders in docs/contributing.md.

#include <boost/test/unit_test.hpp>

#include <filesystem>
#include <fstream>
#include <map>
#include <set>
#include <sstream>

namespace onetrip::test {
BOOST_AUTO_TEST_SUITE(layout)

namespace fs = std::filesystem;

/// The text after each `open` at the start of a line, up to the next of the characters `close`.
std::vector<std::string> parts_of(const std::string& text, const std::string& open,
                                  const char* close) {
  std::vector<std::string> found;
  std::istringstream lines{text};
  for (std::string line; std::getline(lines, line);)
    if (line.starts_with(open))
      found.push_back(
        line.substr(open.size(), line.find_first_of(close, open.size()) - open.size()));
  return found;
}

struct source_tree {
  struct folder {
    std::string path;
    std::string first_header;
    bool is_pure = false;
  };

  std::vector<folder> folders;
  std::map<std::string, std::string> files;

  source_tree() {
    const fs::path root{ONETRIP_SOURCE_FOLDER};
    const auto text_of = [](const fs::path& path) {
      return (std::ostringstream{} << std::ifstream{path}.rdbuf()).str();
    };
    for (const auto& row : parts_of(text_of(root / "docs/contributing.md"), "| `", "\n"))
      if (const auto cells = parts_of(row, "", "`"); cells.at(0).ends_with('/'))
        folders.push_back({cells[0], parts_of(row, cells[0] + "` | `", "`").at(0),
                           row.find("| yes |") != std::string::npos});
    for (const auto* top : {"messages", "actors", "app", "bench"})
      for (const auto& entry : fs::recursive_directory_iterator{root / top})
        if (entry.path().extension() == ".cpp" || entry.path().extension() == ".hpp")
          files[fs::relative(entry.path(), root)] = text_of(entry.path());
  }

  /// The number of folders, for a file that is in none.
  std::size_t rank_of(const std::string& file) const {
    const auto holds = [&](const folder& each) { return file.starts_with(each.path); };
    return static_cast<std::size_t>(std::ranges::find_if(folders, holds) - folders.begin());
  }

  std::vector<std::string> own_includes_of(const std::string& file) const {
    auto found = parts_of(files.at(file), "#include \"", "\"");
    for (auto& each : found)
      if (each.starts_with("onetrip/"))
        each.insert(0, "actors/include/");
    return found;
  }

  /// A header of CAF, Asio or SQLite that the file reaches; empty if none.
  std::string impurity_of(const std::string& file) const {
    std::set<std::string> seen{file};
    for (std::vector<std::string> open{file}; !open.empty();) {
      const auto next = std::move(open.back());
      open.pop_back();
      for (const auto& header : parts_of(files.at(next), "#include <", ">"))
        for (const auto* library : {"caf/", "boost/asio", "boost/beast", "sqlite3"})
          if (header.starts_with(library))
            return header;
      for (const auto& header : own_includes_of(next))
        if (seen.insert(header).second)
          open.push_back(header);
    }
    return {};
  }

  std::string faults() const {
    std::ostringstream found;
    for (const auto& [path, first_header, is_pure] : folders)
      if (!files.at(path + first_header).starts_with("// This folder"))
        found << path << first_header << " does not say what its folder is for\n";
    for (const auto& [file, text] : files) {
      if (rank_of(file) == folders.size()) {
        found << file << " is in no folder of the table\n";
        continue;
      }
      for (const auto& header : own_includes_of(file))
        if (rank_of(header) > rank_of(file))
          found << file << " uses " << header << '\n';
      if (folders[rank_of(file)].is_pure && !impurity_of(file).empty())
        found << file << " reaches " << impurity_of(file) << '\n';
    }
    return found.str();
  }
};

BOOST_FIXTURE_TEST_CASE(folders_use_only_those_above_and_pure_ones_stay_pure, source_tree) {
  BOOST_TEST(faults() == "");
}

BOOST_FIXTURE_TEST_CASE(each_kind_of_breach_is_found, source_tree) {
  files["actors/membership/x.cpp"] = "#include \"actors/replica/node_core.hpp\"\n";
  files["actors/new/x.cpp"] = "";
  files["actors/replica/x.cpp"] = "#include \"onetrip/error.hpp\"\n";
  files.at("actors/node/node_actor.hpp").erase(0, 1);
  BOOST_TEST(faults()
             == "actors/node/node_actor.hpp does not say what its folder is for\n"
                "actors/membership/x.cpp uses actors/replica/node_core.hpp\n"
                "actors/new/x.cpp is in no folder of the table\n"
                "actors/replica/x.cpp reaches caf/error.hpp\n");
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace onetrip::test

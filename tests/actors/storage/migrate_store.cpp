// Migrates node b's store of the cluster "sample", on one thread, so that a test can make each of
// its system calls fail in turn. Its first commit in format 2 has a step and a lifetime.

#include "actors/storage/store.hpp"

#include <iostream>

int main(int count, char** arguments) try {
  using namespace onetrip;
  if (count != 2)
    throw std::runtime_error{"name the store's folder"};
  storage::store opened{arguments[1], {"sample", {"a", "b", "c"}, process_id{1}}};
  change_number last = 0;
  opened.load([&](const record& each) {
    last = each.change;
    return std::nullopt;
  });
  auto [known, received, members] = opened.state();
  known.format = 2;
  known.starts = {{0, 41}, {6, 42}};
  received.at(2).maker = 31;
  const record counter{
    last + 1, "counter", {4, process_id{2}, 3}, value{"7"}, lifetime{5000, 2, 1'800'000'000'000}};
  opened.save({{counter}, {}, known, received});
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}

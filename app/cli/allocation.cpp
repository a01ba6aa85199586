// Debian's mimalloc is compiled as C, so its own `operator new` aborts where it should throw.
// `malloc` is mimalloc's exactly if `operator delete` is, which some builds of it leave alone.

#include <cstdlib>
#include <new>

// NOLINTBEGIN(misc-new-delete-overloads,cert-dcl54-cpp): `operator delete` stays
void* operator new(std::size_t bytes) {
  for (;;) {
    if (void* block = std::malloc(bytes))
      return block;
    const auto make_room = std::get_new_handler();
    if (make_room == nullptr)
      throw std::bad_alloc{};
    make_room();
  }
}

void* operator new[](std::size_t bytes) {
  return operator new(bytes);
}
// NOLINTEND(misc-new-delete-overloads,cert-dcl54-cpp)

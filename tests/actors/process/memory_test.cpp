// Counts the heap bytes in use, by replacing the global allocator of this program.

#include "actors/caf_versions/differences.hpp"
#include "onetrip/algorithms.hpp"
#include "onetrip/onetrip.hpp"

#include <boost/test/unit_test.hpp>
#include <caf/event_based_actor.hpp>
#include <malloc.h>

#include <atomic>
#include <future>

namespace {

std::atomic<std::int64_t> bytes_in_use{0};

std::int64_t size_of(void* block) {
  return static_cast<std::int64_t>(::malloc_usable_size(block));
}

} // namespace

[[gnu::noinline]] void* operator new(std::size_t size) {
  void* block = std::malloc(std::max<std::size_t>(size, 1));
  if (block == nullptr)
    throw std::bad_alloc{};
  bytes_in_use.fetch_add(size_of(block), std::memory_order_relaxed);
  return block;
}

[[gnu::noinline]] void operator delete(void* block) noexcept {
  bytes_in_use.fetch_sub(size_of(block), std::memory_order_relaxed);
  std::free(block);
}

void operator delete(void* block, std::size_t /*size*/) noexcept {
  operator delete(block);
}

namespace onetrip {
BOOST_AUTO_TEST_SUITE(actors_process_memory)

constexpr int few_writes = 100'000;
constexpr int many_writes = 1'000'000;

/// Writes again and again, and notes the heap after the few and after the many.
struct measuring_writer {
  client writer;
  std::int64_t after_few = 0;
  std::promise<std::int64_t> growth;

  void go_on(caf::event_based_actor* self, int written) {
    if (written == few_writes)
      after_few = bytes_in_use;
    if (written == many_writes)
      return growth.set_value(bytes_in_use - after_few);
    writer.write(self, std::to_string(written), [this, self, written](const write_result& result) {
      if (result)
        go_on(self, written + 1);
      else
        growth.set_exception(std::make_exception_ptr(std::runtime_error{describe(result.error())}));
    });
  }
};

std::int64_t growth_of(const register_options& options) {
  caf::actor_system_config config;
  // One fair thread, so that no process falls behind and fills its mailbox.
  any_caf::share_work(config);
  any_caf::limit_threads(config, 1);
  std::optional<measuring_writer> measure;
  caf::actor_system system{config};
  const auto processes = local_register::spawn(system, options);
  auto& state = measure.emplace(measuring_writer{processes->at(0), 0, {}});
  auto growth = state.growth.get_future();
  system.spawn([&state](caf::event_based_actor* self) { state.go_on(self, 0); });
  return growth.get();
}

BOOST_AUTO_TEST_CASE(a_million_writes_take_no_more_memory_than_a_hundred_thousand) {
  // Room for the messages and timers that happen to be under way: a hundredth of a byte a write.
  constexpr std::int64_t slack = (many_writes - few_writes) / 100;
  for (const auto which : all_algorithms)
    BOOST_TEST(growth_of({5, 1, which}) < slack, name_of(which));
  BOOST_TEST(growth_of({5, 2, algorithm::cumulative}) < slack);
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace onetrip

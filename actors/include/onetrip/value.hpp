#pragma once

#include <atomic>
#include <compare>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

namespace onetrip {

/// What a register holds: any bytes, or "absent". Copies share the bytes, because one write puts
/// its value into n(n-1) messages.
class value {
public:
  value() = default;

  // NOLINTNEXTLINE(performance-unnecessary-value-param): callers move into it
  explicit value(std::string bytes) : bytes_(bytes) {}

  static value of(std::optional<std::string> bytes) {
    return bytes ? value{std::move(*bytes)} : value{};
  }

  static value copy_of(std::optional<std::string_view> bytes) {
    value made;
    if (bytes)
      made.bytes_ = shared_pointer{*bytes};
    return made;
  }

  /// Empty if absent; valid for as long as any copy of this value.
  std::optional<std::string_view> bytes() const {
    if (bytes_.block == nullptr)
      return std::nullopt;
    return std::string_view{bytes_.block->bytes(), size()};
  }

  std::optional<std::string> copy() const { return std::optional<std::string>{bytes()}; }

  /// 0 if absent.
  std::size_t size() const { return bytes_.block != nullptr ? bytes_.block->size() : 0; }

  /// For a copy that is about to be made.
  void prefetch() const { __builtin_prefetch(bytes_.block); }

  bool operator==(const value& other) const { return bytes() == other.bytes(); }

  std::strong_ordering operator<=>(const value& other) const { return bytes() <=> other.bytes(); }

private:
  /// The bytes follow it. A shared string would take two allocations, and 48 bytes more.
  struct head {
    std::atomic<std::uint32_t> owners;
    std::uint32_t low_size;
    std::uint32_t high_size;

    std::size_t size() const { return std::uint64_t{high_size} << 32U | low_size; }
    char* bytes() { return reinterpret_cast<char*>(this + 1); }
  };

  struct shared_pointer {
    head* block = nullptr;

    shared_pointer() = default;

    explicit shared_pointer(std::string_view bytes)
      : block(new(::operator new(sizeof(head) + bytes.size()))
                head{1, static_cast<std::uint32_t>(bytes.size()),
                     static_cast<std::uint32_t>(std::uint64_t{bytes.size()} >> 32U)}) {
      bytes.copy(block->bytes(), bytes.size());
    }

    shared_pointer(const shared_pointer& other) noexcept : block(other.block) {
      if (block != nullptr)
        block->owners.fetch_add(1, std::memory_order_relaxed);
    }

    shared_pointer(shared_pointer&& other) noexcept : block(std::exchange(other.block, nullptr)) {}

    shared_pointer& operator=(shared_pointer other) noexcept {
      std::swap(block, other.block);
      return *this;
    }

    ~shared_pointer() {
      if (block != nullptr && block->owners.fetch_sub(1, std::memory_order_acq_rel) == 1)
        release(block);
    }

    /// Inlined, compilers would take each later use of a copy for one after this.
    [[gnu::noinline]] static void release(head* last) noexcept { ::operator delete(last); }
  };

  shared_pointer bytes_;
};

} // namespace onetrip

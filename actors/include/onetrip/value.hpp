#pragma once

#include <compare>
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

  explicit value(std::string bytes)
    : bytes_(std::make_shared<const std::string>(std::move(bytes))) {}

  static value of(std::optional<std::string> bytes) {
    return bytes ? value{std::move(*bytes)} : value{};
  }

  /// Empty if absent; valid for as long as any copy of this value.
  std::optional<std::string_view> bytes() const {
    if (!bytes_)
      return std::nullopt;
    return *bytes_;
  }

  std::optional<std::string> copy() const { return std::optional<std::string>{bytes()}; }

  /// 0 if absent.
  std::size_t size() const { return bytes_ ? bytes_->size() : 0; }

  /// For a copy that is about to be made.
  void prefetch() const { __builtin_prefetch(bytes_.get()); }

  bool operator==(const value& other) const { return bytes() == other.bytes(); }

  std::strong_ordering operator<=>(const value& other) const { return bytes() <=> other.bytes(); }

private:
  std::shared_ptr<const std::string> bytes_;
};

} // namespace onetrip

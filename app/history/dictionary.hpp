#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace onetrip::history {

/// Stands for a text in a `dictionary`.
enum class symbol : std::uint32_t { null };

/// Numbers distinct texts in the order in which they come; "null" is always the first. They share
/// one buffer, since a map of strings would take three times the memory for short ones.
class dictionary {
public:
  dictionary() { intern("null"); }

  /// `text` must not point into this dictionary.
  symbol intern(std::string_view text);

  bool contains(std::string_view text) const;

  /// Valid until the next `intern`.
  std::string_view operator[](symbol which) const {
    const auto index = static_cast<std::size_t>(which);
    const auto end = starts_.at(index + 1);
    return std::string_view{texts_}.substr(starts_[index], end - starts_[index]);
  }

  std::size_t size() const { return starts_.size() - 1; }

  std::size_t bytes() const {
    return texts_.size() + starts_.size() * sizeof(std::size_t) + slots_.size() * sizeof(slot);
  }

private:
  static constexpr symbol vacant{~std::uint32_t{0}};

  struct slot {
    std::uint32_t hash = 0;
    symbol held = vacant;
  };

  /// The slot that holds the text, or else the vacant one where it belongs.
  std::size_t slot_for(std::string_view text, std::uint32_t hash) const;
  void grow();

  std::string texts_;
  /// Ends with the end of the last text.
  std::vector<std::size_t> starts_{0};
  /// Open addressing. The size is a power of two.
  std::vector<slot> slots_ = std::vector<slot>(16);
};

} // namespace onetrip::history

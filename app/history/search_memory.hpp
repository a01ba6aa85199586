// The states of the search, and its memory of them.

#pragma once

#include "app/history/dictionary.hpp"

#include <optional>

namespace onetrip::history {

/// Small numbers as bits. Equal sets have equal bytes.
class bit_set {
public:
  bit_set() = default;
  explicit bit_set(std::string_view bytes) : bytes_(bytes) {}

  bool contains(std::size_t number) const {
    return number / 8 < bytes_.size() && (bytes_[number / 8] & bit(number)) != 0;
  }

  void insert(std::size_t number) {
    if (number / 8 >= bytes_.size())
      bytes_.resize(number / 8 + 1);
    bytes_[number / 8] |= bit(number);
  }

  void erase(std::size_t number) {
    if (!contains(number))
      return;
    bytes_[number / 8] ^= bit(number);
    bytes_.erase(bytes_.find_last_not_of('\0') + 1);
  }

  const std::string& bytes() const { return bytes_; }

private:
  static char bit(std::size_t number) { return static_cast<char>(1U << (number % 8)); }

  std::string bytes_;
};

/// All that the rest of an order depends on.
struct search_state {
  /// The index of the first end whose action is not yet in the order.
  std::uint32_t end = 0;
  symbol value{};
  /// Slots of the open actions that are in the order already.
  bit_set done;
  /// Slots of the open writes that have seen another write take effect. They can go just before
  /// that one, where nobody sees them.
  bit_set hidden;
  /// The actions of unknown outcome that have taken effect.
  bit_set spent;
};

class search_memory {
public:
  struct handle {
    symbol situation{};
    symbol spent{};
  };

  /// Empty if the state was here before, or one that differs only in having spent less.
  std::optional<handle> remember(const search_state& state);

  search_state recall(handle which) const;

  /// How many earlier states `remember` has looked at.
  std::uint64_t comparisons() const { return comparisons_; }

  std::size_t bytes() const {
    return situations_.bytes() + spent_sets_.bytes() + visits_.size() * sizeof(visit)
           + last_visits_.size() * sizeof(std::size_t);
  }

private:
  struct visit {
    symbol spent{};
    /// Of the same situation; 0 if there is none.
    std::size_t previous = 0;
  };

  /// States without their `spent`.
  dictionary situations_;
  dictionary spent_sets_;
  std::vector<visit> visits_{visit{}};
  /// For each situation.
  std::vector<std::size_t> last_visits_;
  std::uint64_t comparisons_ = 0;
  std::string packed_;
};

} // namespace onetrip::history

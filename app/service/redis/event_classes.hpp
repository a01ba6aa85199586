#pragma once

#include <algorithm>
#include <optional>
#include <string>

namespace onetrip::redis {

/// The letters of `notify-keyspace-events`.
class event_classes {
public:
  /// Empty if a letter is none of Redis's.
  static std::optional<event_classes> parse(std::string_view given) {
    const auto has = [&](char letter) { return given.find(letter) != std::string_view::npos; };
    if (given.find_first_not_of("Ag$lshzxetdnKEm") != std::string_view::npos)
      return std::nullopt;
    const bool has_all = has('A') || std::ranges::all_of(in_all, has);
    event_classes parsed;
    parsed.letters_.clear();
    for (const char letter : std::string_view{has_all ? "AKEm" : "g$lshzxetdnKEm"})
      if (letter == 'A' || has(letter))
        parsed.letters_ += letter;
    return parsed;
  }

  /// As Redis spells them.
  const std::string& letters() const { return letters_; }

  bool includes(char letter) const {
    return letters_.find(letter) != std::string::npos
           || (letters_.starts_with('A') && in_all.find(letter) != std::string_view::npos);
  }

private:
  static constexpr std::string_view in_all = "g$lshzxetd";

  /// Unlike Redis's default, so that a client which moves to another node goes on hearing.
  std::string letters_ = "AKE";
};

} // namespace onetrip::redis

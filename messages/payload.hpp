#pragma once

#include "messages/requests.hpp"

namespace onetrip {

/// The names, values and other texts of a message, wherever they are among its fields.
struct payload {
  std::size_t bytes = 0;
  std::size_t pieces = 0;

  template <class T>
  void add(const T& field) {
    if constexpr (std::is_same_v<T, std::string> || std::is_same_v<T, value>) {
      bytes += field.size();
      ++pieces;
    } else if constexpr (requires { field.has_value(); }) {
      if (field)
        add(*field);
    } else if constexpr (std::ranges::range<T>) {
      for (const auto& each : field)
        add(each);
    } else if constexpr (requires { field.valueless_by_exception(); }) {
      std::visit([this](const auto& content) { this->add(content); }, field);
    } else if constexpr (requires(T& x) { fields_of(x); }) {
      std::apply([this](const auto&... each) { (this->add(each), ...); },
                 fields_of(const_cast<T&>(field)));
    }
  }
};

template <class Message>
payload payload_of(const Message& message) {
  payload result;
  result.add(message);
  return result;
}

} // namespace onetrip

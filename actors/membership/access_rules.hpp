// Who may do what. A node's own port and its Redis port both ask here.

#pragma once

#include "messages/requests.hpp"
#include "onetrip/access_rule.hpp"

#include <memory>
#include <span>

namespace onetrip {

/// The Redis user of a client that names none.
inline constexpr std::string_view default_user = "default";

/// What is wrong with the last of these rules, given those before it; empty if nothing.
std::string fault_in_last_rule(std::span<const access_rule> rules);

enum class access_kind : std::uint8_t { read, write, update };

/// What one client may do; at first, nothing. A copy is cheap.
class access_rights {
public:
  static access_rights everything();

  /// The user, or the certificate's name.
  const std::string& holder() const { return holder_; }

  /// False if no rule is for its holder.
  bool has_rule() const { return is_unlimited_ || !rules_.empty(); }

  /// Then it may also read all names that begin so.
  bool may_read(std::string_view name) const { return covers(&access_rule::read, name); }

  /// The parts of `prefix` that it may read: in order, and none within another.
  std::vector<std::string> readable_within(std::string_view prefix) const;

  /// Each of these gives why it is not allowed; empty if it is.
  std::string objection_to(access_kind kind, std::string_view name) const;
  std::string objection_to(const request_body& request) const;
  std::string objection_to_listing(std::string_view prefix) const;
  std::string objection_to_administering() const;
  std::string objection_to_erasing_all() const;

private:
  friend class access_rules;

  bool covers(std::vector<std::string> access_rule::*prefixes, std::string_view name) const;
  std::string refusal_to(std::string_view deed) const;

  bool is_unlimited_ = false;
  bool is_user_ = false;
  std::string holder_;
  std::vector<std::shared_ptr<const access_rule>> rules_;
};

/// With no rule, everybody may do everything.
class access_rules {
public:
  access_rules() = default;

  explicit access_rules(const std::vector<access_rule>& rules);

  bool is_empty() const { return rules_.empty(); }

  /// All that the rules for any of its names allow.
  access_rights of_certificate(const std::vector<std::string>& names) const;

  access_rights of_user(std::string_view user) const;

private:
  /// Their prefixes are in order, and none is within another.
  std::vector<std::shared_ptr<const access_rule>> rules_;
};

} // namespace onetrip

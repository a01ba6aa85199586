#include "actors/membership/access_rules.hpp"

#include "onetrip/limits.hpp"

#include <algorithm>

namespace onetrip {
namespace {

std::string in_quotes(std::string_view text) {
  return std::string{"'"}.append(text).append("'");
}

std::string fault_in_holder(const std::string& key, const std::string& name) {
  // That of a host's name.
  constexpr std::size_t max_bytes = 253;
  if (name.size() > max_bytes)
    return "'" + key + "' may have at most 253 bytes";
  if (name.starts_with(' ') || name.ends_with(' ')
      || std::ranges::any_of(name, [](unsigned char each) { return each < ' '; }))
    return "'" + key + "' must have no control character, and no space at either end";
  return {};
}

std::string fault_in_prefixes(const std::string& key, const std::vector<std::string>& prefixes) {
  if (prefixes.size() > max_rule_prefixes)
    return "'" + key + "' may have at most " + std::to_string(max_rule_prefixes) + " prefixes";
  for (const auto& each : prefixes) {
    if (each.size() > max_name_bytes)
      return "a prefix may have at most " + std::to_string(max_name_bytes) + " bytes";
    if (each.ends_with('*'))
      return in_quotes(each) + " must be a prefix, not a pattern: leave out the *. \"\" stands for "
             + "all names";
  }
  return {};
}

std::string fault_in_login(const access_rule& rule, std::span<const access_rule> earlier) {
  const bool has_password = !rule.password_file.empty();
  if (rule.user.empty())
    return has_password ? "'password_file' needs a 'user'" : "";
  if (std::ranges::count(earlier, rule.user, &access_rule::user) > 0)
    return "there are two rules for user " + in_quotes(rule.user);
  if (rule.user == default_user)
    return has_password ? "user 'default' takes no 'password_file'; its password is that of the "
                          "node's --redis-password-file"
                        : "";
  return has_password ? "" : "user " + in_quotes(rule.user) + " needs a 'password_file'";
}

std::vector<std::string> outermost(std::vector<std::string> prefixes) {
  std::ranges::sort(prefixes);
  std::vector<std::string> kept;
  for (auto& each : prefixes)
    if (kept.empty() || !each.starts_with(kept.back()))
      kept.push_back(std::move(each));
  return kept;
}

struct request_objection {
  const access_rights& rights;

  std::string operator()(const read_name& read) const { return to_reading(read.name); }
  std::string operator()(const watch_name& watch) const { return to_reading(watch.name); }

  std::string operator()(const read_names& reads) const {
    for (const auto& name : reads.names)
      if (!rights.may_read(name))
        return to_reading(name);
    return {};
  }

  std::string operator()(const write_name& write) const {
    return rights.objection_to(access_kind::write, write.name);
  }

  std::string operator()(const update_name& request) const {
    return rights.objection_to(access_kind::update, request.name);
  }

  std::string operator()(const list_names& list) const {
    return rights.objection_to_listing(list.range.prefix);
  }

  std::string operator()(const watch_prefix& watch) const {
    return rights.objection_to_listing(watch.prefix);
  }

  std::string operator()(const swap_plan& /*swap*/) const {
    return rights.objection_to_administering();
  }

  std::string to_reading(std::string_view name) const {
    return rights.objection_to(access_kind::read, name);
  }
};

} // namespace

std::string fault_in_last_rule(std::span<const access_rule> rules) {
  const auto& last = rules.back();
  if (rules.size() > max_access_rules)
    return "a cluster has at most " + std::to_string(max_access_rules) + " access rules";
  if (last.certificate.empty() && last.user.empty())
    return "an access rule needs a 'certificate' or a 'user'";
  for (const auto& fault :
       {fault_in_holder("certificate", last.certificate), fault_in_holder("user", last.user),
        fault_in_prefixes("read", last.read), fault_in_prefixes("write", last.write)})
    if (!fault.empty())
      return fault;
  return fault_in_login(last, rules.first(rules.size() - 1));
}

access_rights access_rights::everything() {
  access_rights all;
  all.is_unlimited_ = true;
  return all;
}

std::vector<std::string> access_rights::readable_within(std::string_view prefix) const {
  if (may_read(prefix))
    return {std::string{prefix}};
  std::vector<std::string> parts;
  for (const auto& rule : rules_)
    std::ranges::copy_if(rule->read, std::back_inserter(parts),
                         [&](const std::string& each) { return each.starts_with(prefix); });
  return outermost(std::move(parts));
}

std::string access_rights::objection_to(access_kind kind, std::string_view name) const {
  if (kind != access_kind::read && !covers(&access_rule::write, name))
    return refusal_to("write " + in_quotes(name));
  if (kind != access_kind::write && !may_read(name))
    return refusal_to("read " + in_quotes(name)
                      + (kind == access_kind::update ? ", as an update does" : ""));
  return {};
}

std::string access_rights::objection_to(const request_body& request) const {
  return is_unlimited_ ? std::string{} : std::visit(request_objection{*this}, request);
}

/// A part of the list would pass for the whole, and an export of it for a backup.
std::string access_rights::objection_to_listing(std::string_view prefix) const {
  constexpr std::size_t max_named = 8;
  if (may_read(prefix))
    return {};
  auto text = refusal_to(prefix.empty() ? std::string{"read all names"}
                                        : "read all names that begin with " + in_quotes(prefix));
  const auto parts = readable_within(prefix);
  for (std::size_t index = 0; index < std::min(parts.size(), max_named); ++index)
    text += (index == 0 ? "; ask for one of its prefixes: " : ", ") + in_quotes(parts[index]);
  return parts.size() > max_named ? text + " and more" : text;
}

std::string access_rights::objection_to_administering() const {
  const auto is_admin = [](const auto& rule) { return rule->is_admin; };
  return is_unlimited_ || std::ranges::any_of(rules_, is_admin) ? "" : refusal_to("administer");
}

std::string access_rights::objection_to_erasing_all() const {
  if (auto objection = objection_to_administering(); !objection.empty())
    return objection;
  return covers(&access_rule::write, "") ? "" : refusal_to("write all names");
}

bool access_rights::covers(std::vector<std::string> access_rule::*prefixes,
                           std::string_view name) const {
  return is_unlimited_ || std::ranges::any_of(rules_, [&](const auto& rule) {
           const auto& sorted = (*rule).*prefixes;
           const auto after = std::ranges::upper_bound(sorted, name, std::less{});
           return after != sorted.begin() && name.starts_with(*std::prev(after));
         });
}

std::string access_rights::refusal_to(std::string_view deed) const {
  auto text = (is_user_ ? "user " : "certificate ") + in_quotes(holder_);
  return text.append(has_rule() ? " may not " : " has no access rule, so it may not ").append(deed);
}

access_rules::access_rules(const std::vector<access_rule>& rules) {
  for (auto rule : rules) {
    rule.read = outermost(std::move(rule.read));
    rule.write = outermost(std::move(rule.write));
    rules_.push_back(std::make_shared<const access_rule>(std::move(rule)));
  }
}

access_rights access_rules::of_certificate(const std::vector<std::string>& names) const {
  access_rights rights;
  rights.is_unlimited_ = is_empty();
  for (const auto& rule : rules_)
    if (!rule->certificate.empty() && std::ranges::count(names, rule->certificate) > 0)
      rights.rules_.push_back(rule);
  if (!rights.rules_.empty())
    rights.holder_ = rights.rules_.front()->certificate;
  else if (!names.empty())
    rights.holder_ = names.front();
  return rights;
}

access_rights access_rules::of_user(std::string_view user) const {
  access_rights rights;
  rights.is_unlimited_ = is_empty();
  rights.is_user_ = true;
  rights.holder_ = user;
  for (const auto& rule : rules_)
    if (!user.empty() && rule->user == user)
      rights.rules_.push_back(rule);
  return rights;
}

} // namespace onetrip

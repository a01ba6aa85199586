#pragma once

#include "actors/links/directory.hpp"
#include "actors/membership/request_rules.hpp"

namespace onetrip {

/// The nodes that a client has heard of, and which of them are members. A node keeps its number for
/// the client's life, whatever becomes of its place in the cluster.
class known_nodes {
public:
  explicit known_nodes(directory file)
    : nodes_(std::move(file)), current_(configuration::of_founders(nodes_.members)) {
    note_members();
  }

  const directory& all() const { return nodes_; }

  std::size_t size() const { return nodes_.members.size(); }

  /// `is_alone` says that no other node is linked, so that even an earlier epoch is the best word.
  void hear(const hello& theirs, bool is_alone) {
    const auto& told = theirs.configuration;
    if (is_well_formed(told) && (told.epoch > current_.epoch || !has_heard_ || is_alone)) {
      current_ = told;
      has_heard_ = true;
      coming_.clear();
      add(told.members);
    }
    if (theirs.coming.size() <= max_nodes && told.epoch >= current_.epoch
        && !theirs.coming.empty()) {
      coming_ = names_of(theirs.coming);
      add(theirs.coming);
    }
    note_members();
  }

  void set_file(std::vector<member> file) {
    nodes_.file = std::move(file);
    for (std::size_t index = 0; index < size(); ++index)
      nodes_.addresses[index] = nodes_.address_of(nodes_.members[index], nodes_.addresses[index]);
  }

  std::uint64_t epoch() const { return current_.epoch; }

  /// Its members are not the file's, and are founders. They may have founded by mistake.
  bool is_in_doubt() const {
    return current_.epoch == 0 && current_.names() != names_of(nodes_.file);
  }

  bool is_member(process_id node) const { return is_member_.at(index_of(node)); }

  /// A member, one that is about to be, or one of the file that is not known to have left.
  bool is_worth_a_link(process_id node) const {
    const auto& name = nodes_.name_of(node);
    return is_member(node) || std::ranges::count(coming_, name) > 0
           || (std::ranges::count(nodes_.file, name, &member::name) > 0
               && !current_.has_left(name));
  }

  /// Empty unless a name in it has an owner that the cluster never had.
  std::string fault_in_owner(const client_request& request) const {
    return fault_in(request, owners_in(current_));
  }

  std::optional<process_id> required_for(const request_body& request) const {
    const auto place = required_node(request, current_);
    return place ? find_member(nodes_.members, current_.members[index_of(*place)].name) : place;
  }

private:
  void add(const std::vector<member>& members) {
    for (const auto& each : members) {
      if (!find_member(nodes_.members, each.name)) {
        nodes_.members.push_back(each.name);
        nodes_.addresses.emplace_back();
      }
      auto& address = nodes_.addresses[index_of(nodes_.id_of(each.name))];
      address = nodes_.address_of(each.name, each.address.empty() ? address : each.address);
    }
  }

  void note_members() {
    is_member_.clear();
    for (const auto& name : nodes_.members)
      is_member_.push_back(current_.find(name) != nullptr);
  }

  directory nodes_;
  configuration current_;
  /// Until a node has spoken, the file says who the members are.
  bool has_heard_ = false;
  std::vector<std::string> coming_;
  std::vector<bool> is_member_;
};

} // namespace onetrip

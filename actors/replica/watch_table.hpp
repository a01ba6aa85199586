#pragma once

#include "actors/replica/compound_table.hpp"

namespace onetrip {

/// Runs the watches on a prefix. A request gets a page of names: of the list at first, and then of
/// those that have changed at this node. Each name is read, so a watcher never goes back, whichever
/// node it asks next. Between two requests it costs nothing here.
class watch_table {
public:
  using reply = operation_table::reply;

  /// No other start of any node may have this `start`, nor may it be 0.
  watch_table(const register_table& registers, operation_table& operations,
              compound_table& compounds, std::uint64_t start)
    : registers_(registers), operations_(operations), compounds_(compounds), start_(start) {}

  void submit(operation_id id, watch_prefix&& request);

  bool contains(operation_id id) const { return watches_.contains(id); }

  void list_open(std::vector<operation_id>& ids) const { list_clients_ids(watches_, ids); }

  errc give_up(operation_id id);

  /// For an operation that this table has submitted.
  void on_reply(operation_id id, reply_body&& result);

  /// A commit has changed the register. `before` is the last change before that commit.
  void on_changed(std::string_view name, change_number before);

  std::vector<reply> take_replies() { return std::exchange(replies_, {}); }

private:
  static constexpr std::uint32_t names_on_a_page = 128;
  /// A page ends with the value that passes this.
  static constexpr std::size_t bytes_on_a_page = std::size_t{256} << 10U;
  /// After so many changes of other names, the watcher gets an empty page and a new position.
  static constexpr std::size_t most_changes_passed = 4096;

  struct watch {
    std::string prefix;
    changes_found page;
    /// For a page of changes: that of each entry.
    std::vector<change_number> changes = {};
    /// Its open operations, with their places on the page.
    std::map<operation_id, std::size_t> open = {};
  };

  void find_changes(operation_id id);
  void on_listed(operation_id id, names_found&& listed);
  void read_page(operation_id id);
  void finish(operation_id id);
  void stop_waiting(const std::string& prefix, operation_id id);

  const register_table& registers_;
  operation_table& operations_;
  compound_table& compounds_;
  std::uint64_t start_;
  own_ids ids_{submitter::watches};
  std::unordered_map<operation_id, watch> watches_;
  /// The watch of each open operation.
  std::unordered_map<operation_id, operation_id> owners_;
  /// Those that wait for a change, by the length of their prefix and then by that.
  std::map<std::size_t, std::map<std::string, std::set<operation_id>, std::less<>>> waiting_;
  std::vector<reply> replies_;
};

} // namespace onetrip

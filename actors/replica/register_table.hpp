#pragma once

#include "actors/protocol/cumulative.hpp"
#include "messages/commit.hpp"
#include "messages/requests.hpp"

#include <algorithm>
#include <set>
#include <unordered_map>

namespace onetrip {

/// A node's registers, by name and in the order of their last change. What a peer still lacks is
/// then a single number, however far behind it is. A register has a protocol only while something
/// goes on there, since a million of them would take a gigabyte.
class register_table {
public:
  struct awake_register {
    cumulative protocol;
    bool awaits_commit = false;
  };

  struct slot {
    /// What is on disk. Its `holders` are up to date only while it rests.
    cumulative::at_rest held;
    /// 0 while nothing is on disk.
    change_number change = 0;
    std::unique_ptr<awake_register> awake;

    version stable() const;
  };

  using entry = std::pair<const std::string, slot>;

  /// A version that has reached the disk.
  struct saved_version {
    entry* target = nullptr;
    onetrip::version version;
    onetrip::value value;
  };

  register_table(const membership& members, std::uint64_t rounds_used)
    : members_(members), rounds_used_(rounds_used) {
    registers_.max_load_factor(0.5);
  }
  register_table(const register_table&) = delete; // it points into itself
  register_table& operator=(const register_table&) = delete;
  ~register_table() = default;

  /// For each record of the store, in order, before anything else. Returns what it replaces.
  std::optional<obsolete_record> restore(record stored);

  /// Creates the register if need be, and gives it a protocol. It stays where it is until `rest`.
  entry& wake(const std::string& name) { return wake(*registers_.try_emplace(name).first); }

  entry& wake(entry& target);

  /// Null for a name that is not there.
  entry* find(const std::string& name);
  const entry* find(const std::string& name) const;

  /// Gets the names of a batch into the cache. One by one, each look-up would wait for several
  /// misses.
  template <class Entry>
  void prefetch(const std::vector<Entry>& batch) const {
    constexpr std::size_t fits_the_cache = 2048;
    if (registers_.size() <= fits_the_cache)
      return;
    std::vector<const entry*> likely;
    likely.reserve(batch.size());
    for (const auto& each : batch)
      if (const auto bucket = registers_.bucket(name_in(each));
          registers_.begin(bucket) != registers_.end(bucket))
        likely.push_back(&*registers_.begin(bucket));
    for (const auto* each : likely) {
      __builtin_prefetch(each->first.data());
      __builtin_prefetch(&each->second.awake);
      each->second.held.value.prefetch();
    }
  }

  /// After each step of a protocol. Queues a version that it has adopted for the next commit.
  void note_step(entry& stepped);

  /// No operation may be waiting on it. A name that was never written leaves nothing behind.
  void rest(entry& idle);

  /// A blank one for a name that is not there.
  const slot& operator[](const std::string& name) const;

  bool has_unsaved() const { return !unsaved_.empty(); }

  /// The last commit must have been finished.
  void fill(commit& next);

  /// The versions of the commit that is now on disk. Their protocols have yet to hear of them.
  std::vector<saved_version> finish_commit();

  void on_lost_store(process_id node);

  /// In the order of their last changes.
  template <class Visitor>
  void for_each_changed_after(change_number change, Visitor visit) const {
    for (auto next = std::ranges::upper_bound(by_change_, change, {}, &change_entry::first);
         next != by_change_.end(); ++next)
      if (next->first == next->second->second.change)
        visit(*next->second);
  }

  change_number last_change() const { return last_change_; }

  list_answer list(const list_query& query) const;

  /// Of those on disk, tombstones included.
  std::size_t size() const { return by_name_.size(); }

  /// Of all that take memory.
  std::size_t slots() const { return registers_.size(); }

private:
  struct name_order {
    using is_transparent = void;

    static std::string_view key(const entry* each) { return each->first; }
    static std::string_view key(std::string_view name) { return name; }

    bool operator()(const auto& left, const auto& right) const { return key(left) < key(right); }
  };

  /// It is stale once its register has changed again.
  using change_entry = std::pair<change_number, const entry*>;

  static const std::string& name_in(const auto& peers_entry) { return peers_entry.name; }

  static const std::string& name_in(const client_request& request) {
    static const std::string none;
    const auto name_of = [](const auto& body) -> const std::string& {
      if constexpr (requires { body.name; })
        return body.name;
      else
        return none;
    };
    return std::visit(name_of, request.body);
  }

  void note_change(entry& changed, change_number change);

  membership members_;
  std::uint64_t rounds_used_;
  slot blank_;
  std::unordered_map<std::string, slot> registers_;
  std::set<const entry*, name_order> by_name_;
  std::vector<change_entry> by_change_;
  change_number last_change_ = 0;
  std::vector<entry*> unsaved_;
  std::vector<saved_version> saving_;
};

} // namespace onetrip

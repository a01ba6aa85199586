// This folder is a node's store: its folder, records and checksums, and the thread that syncs them.

#pragma once

#include "actors/storage/database.hpp"
#include "actors/storage/journal.hpp"
#include "actors/storage/store_folder.hpp"
#include "messages/commit.hpp"

#include <functional>
#include <queue>
#include <span>

namespace onetrip::storage {

/// A node's registers on disk. Records are appended in the order of their changes, so a commit
/// touches few pages however many registers there are. It is read only at a start.
///
/// Each call throws `store_error`, after which the store must not be used.
class store {
public:
  /// Returns the record that this one replaces.
  using record_sink = std::function<std::optional<obsolete_record>(record)>;

  /// Creates one in a folder that is empty or missing. `load` must follow.
  store(const std::filesystem::path& folder, const store_owner& owner);

  /// As of the last commit.
  const store_state& state() const { return state_; }

  /// Hands out all records in order. They may be used only once this has returned.
  void load(const record_sink& sink);

  /// Gives both logs their usual size at once, since the sync of a file that grows takes far
  /// longer. Until then, each commit goes to the database.
  void reserve_log() {
    folder_.extend_log(std::size_t{4} << 20U);
    journal_.reserve();
  }

  /// Returns once it is synced. A standing of a later format migrates the store first.
  void save(const commit& next);

  /// Records that were forgotten are still in the database. Each commit erases some.
  bool has_forgotten_records() const {
    return !garbage_.empty() && garbage_.top().change <= forgotten_through_;
  }

  /// A commit that only does that.
  void erase_some() { save_in_database({.received = state_.received}); }

  /// Makes the note of the last commit survive a power cut too. It would double a commit's cost.
  void sync_note() const { folder_.sync_note(); }

private:
  std::string read_row(std::uint64_t id) const;
  void read_state(std::size_t nodes);
  member_state read_members();
  bool suits_journal(const commit& next) const;
  void note_records(const commit& next);
  void save_in_database(const commit& next);
  void erase_all();
  void migrate(format_number format);
  statement prepare_insertion(std::size_t rows) const;
  void check_structure() const;
  void insert(statement& sql, std::span<const record> records);
  void write_state(const commit& next);
  void note_obsolete(const obsolete_record& replaced);
  void collect_garbage(std::size_t added_bytes);
  void erase_oldest_garbage(std::size_t kept_bytes);

  store_owner owner_;
  store_folder folder_;
  database database_;
  journal journal_;
  bool has_journalled_ = false;
  /// The records that only the journal has, by their changes. A replaced one is left with change 0.
  std::vector<record> waiting_;
  change_number first_waiting_ = 0;
  std::size_t replaced_waiting_ = 0;
  /// Empty until the store is loaded or created.
  std::optional<statement> insert_;
  std::optional<statement> insert_many_;
  statement erase_;
  statement put_state_;
  statement begin_;
  statement end_;
  store_state state_;
  std::uint64_t commit_number_ = 0;
  std::uint64_t digest_ = 0;
  std::uint64_t standing_checksum_ = 0;
  /// 0 while none are stored.
  std::uint64_t starts_checksum_ = 0;
  std::uint64_t members_checksum_ = 0;
  /// Of all records, and of those among them that are obsolete.
  std::size_t bytes_ = 0;
  std::size_t garbage_bytes_ = 0;
  change_number forgotten_through_ = 0;
  /// Oldest first, so that no tombstone goes before its value. Old ones also lie close together.
  std::priority_queue<obsolete_record, std::vector<obsolete_record>, std::greater<>> garbage_;
};

} // namespace onetrip::storage

#include "actors/storage/store.hpp"

#include "actors/storage/encoding.hpp"
#include "actors/storage/format_1.hpp"
#include "actors/storage/store_error.hpp"
#include "actors/text/joined.hpp"
#include "messages/field_codec.hpp"

#include <algorithm>
#include <list>

namespace onetrip::storage {
namespace {

/// The rows of the table `state`.
constexpr std::uint64_t head_row = 1;
constexpr std::uint64_t standing_row = 2;
constexpr std::uint64_t founders_row = 3;
constexpr std::uint64_t starts_row = 4;
constexpr std::uint64_t members_row = 5;

/// About what a record takes beside its name and value.
constexpr std::size_t record_overhead = 32;

/// SQLite finds the table's end once for each statement.
constexpr std::size_t many_rows = 32;

const database& with_tables(const database& opened, bool is_new) {
  if (is_new)
    format_1::create_tables(opened);
  return opened;
}

store_error failure_of(const std::filesystem::filesystem_error& error) {
  return store_error{"failed: " + error.path1().string() + ": " + error.code().message()};
}

std::size_t size_on_disk(const record& each) {
  return record_overhead + each.name.size() + each.value.size();
}

} // namespace

store::store(const std::filesystem::path& folder, const store_owner& owner) try
  : owner_(owner), folder_(folder, owner), database_(folder_.database_path(), folder_.is_new()),
    journal_(std::filesystem::absolute(folder) / "journal", folder_.store()),
    erase_(with_tables(database_, folder_.is_new())
             .prepare("DELETE FROM records WHERE change BETWEEN ? AND ?")),
    put_state_(database_.prepare("REPLACE INTO state VALUES(?,?)")),
    begin_(database_.prepare("BEGIN")), end_(database_.prepare("COMMIT")) {
  const auto founders = configuration::of_founders(owner.members);
  if (folder_.is_new()) {
    const auto first = store_state::of_new_store(founders, owner.name(), folder_.store());
    save({{}, {}, first.standing, first.received});
    folder_.finish_creation();
  }
  state_.members = folder_.format() > 1 ? read_members() : member_state{founders};
  read_state(state_.members.current.members.size());
  // Only a store that belongs to a cluster knows better than the file.
  if (state_.standing.phase == store_phase::empty && state_.members.current.epoch == 0)
    require_members(joined(state_.members.current.names(), " "), owner_);
} catch (const std::filesystem::filesystem_error& error) {
  throw failure_of(error);
}

void store::load(const record_sink& sink) {
  check_structure();
  std::uint64_t digest = 0;
  auto rows = database_.prepare("SELECT * FROM records ORDER BY change");
  while (rows.next_row()) {
    record each{rows.number_at(0),
                std::string{rows.bytes_at(1).value_or("")},
                {rows.number_at(2), process_at(rows.number_at(3))},
                value::copy_of(rows.bytes_at(4))};
    const bool is_wide = rows.columns() > format_1::record_columns;
    if (is_wide) {
      each.version.step = rows.number_at(6);
      each.kind = static_cast<record_kind>(rows.number_at(7));
    }
    if ((is_wide && !read_details(rows.bytes_at(8), each))
        || checksum_of(each, folder_.store()) != rows.number_at(5))
      throw_damaged("record " + std::to_string(each.change) + " fails its checksum");
    digest += share_in_digest(each.change);
    bytes_ += size_on_disk(each);
    if (const auto replaced = sink(std::move(each)))
      note_obsolete(*replaced);
  }
  if (digest != digest_)
    throw_damaged("its records are not those of its last commit");
  if (folder_.format() > 1)
    format_1::widen_records(database_);
  insert_ = prepare_insertion(1);
  insert_many_ = prepare_insertion(many_rows);
  for (const auto& each : waiting_)
    if (const auto replaced = sink(each))
      note_obsolete(*replaced);
  if (has_journalled_)
    save_in_database({.received = state_.received});
  // A node that was killed may have left its last commit in the page cache alone.
  database_.checkpoint();
  folder_.note_commit(commit_number_);
  folder_.sync_note();
}

void store::save(const commit& next) {
  if (!suits_journal(next) || !journal_.append(commit_number_ + 1, next))
    return save_in_database(next);
  has_journalled_ = true;
  note_records(next);
  state_.received = next.received;
  folder_.note_commit(++commit_number_);
}

/// Release 0.1.0 knows of no journal, and a large value would only be written once more.
bool store::suits_journal(const commit& next) const {
  constexpr std::size_t large_value_bytes = std::size_t{16} << 10U;
  // They all go to the database in one commit, which must stay short. More wait only while that
  // pays, since they replace each other.
  const auto max_waiting = std::min<std::size_t>(512 + 8 * replaced_waiting_, 2048);
  const auto is_large = [](const record& each) { return each.value.size() >= large_value_bytes; };
  return folder_.format() > 1 && !next.standing && !next.members && !next.starts_anew
         && next.forgotten_through == 0 && !has_forgotten_records()
         && waiting_.size() - replaced_waiting_ + next.records.size() <= max_waiting
         && std::ranges::none_of(next.records, is_large);
}

void store::note_records(const commit& next) {
  if (waiting_.empty() && !next.records.empty())
    first_waiting_ = next.records.front().change;
  waiting_.insert(waiting_.end(), next.records.begin(), next.records.end());
  forgotten_through_ = std::max(forgotten_through_, next.forgotten_through);
  for (const auto& replaced : next.obsolete)
    note_obsolete(replaced);
}

void store::save_in_database(const commit& next) {
  if (next.standing && next.standing->format > folder_.format())
    migrate(next.standing->format);
  begin_.run();
  if (next.starts_anew)
    erase_all();
  note_records(next);
  std::erase_if(waiting_, [](const record& each) { return each.change == 0; });
  const auto bytes_before = bytes_;
  std::span<const record> rest{waiting_};
  for (; rest.size() >= many_rows; rest = rest.subspan(many_rows))
    insert(insert_many_.value(), rest.first(many_rows));
  for (const auto& each : rest)
    insert(insert_.value(), {&each, 1});
  waiting_.clear();
  replaced_waiting_ = 0;
  collect_garbage(bytes_ - bytes_before);
  write_state(next);
  end_.run();
  journal_.rewind();
  has_journalled_ = false;
  folder_.note_commit(commit_number_);
}

std::string store::read_row(std::uint64_t id) const {
  auto query = database_.prepare("SELECT words FROM state WHERE id = ?");
  return std::string{query.with(id).next_row() ? query.bytes_at(0).value_or("") : ""};
}

void store::read_state(std::size_t nodes) {
  const auto noted = folder_.noted_commit();
  constexpr std::size_t fixed_words = 3;
  const auto head = unseal(read_row(head_row), folder_.store());
  // Format 2 adds a start for each node and the checksum of its own, and then the sweep and
  // the checksum of the members.
  const auto starts_word = fixed_words + 2 * nodes;
  const bool has_sweep = head && head->size() == starts_word + 4;
  const bool has_starts = has_sweep || (head && head->size() == starts_word + 1);
  if (!head || (head->size() != fixed_words + nodes && !has_starts))
    throw_damaged("the head of its database fails its checksum");
  commit_number_ = head->at(0);
  digest_ = head->at(1);
  standing_checksum_ = head->at(2);
  const auto journalled = journal_.commits_after(commit_number_);
  commit_number_ += journalled.size();
  if (commit_number_ < noted)
    throw_damaged("it ends at commit " + std::to_string(commit_number_) + ", but commit "
                  + std::to_string(noted) + " was synced");
  const auto sealed = read_row(standing_row);
  const auto known = standing_from(unseal(sealed, folder_.store()).value_or(words{}), nodes);
  if (!known || checksum_of(sealed, 0) != standing_checksum_)
    throw_damaged("its roster fails its checksum");
  if ((has_sweep ? head->back() : 0) != members_checksum_)
    throw_damaged("its list of members fails its checksum");
  state_.standing = *known;
  state_.received.clear();
  state_.standing.format = folder_.format();
  for (std::size_t node = 0; node < nodes; ++node)
    state_.received.push_back(
      {head->at(fixed_words + node), has_starts ? head->at(fixed_words + nodes + node) : 0});
  for (const auto& each : journalled) {
    has_journalled_ = true;
    note_records(each);
    state_.received = each.received;
  }
  if (has_sweep)
    state_.standing.sweep = {head->at(starts_word + 1), head->at(starts_word + 2)};
  starts_checksum_ = has_starts ? head->at(starts_word) : 0;
  if (starts_checksum_ == 0)
    return;
  const auto sealed_starts = read_row(starts_row);
  if (checksum_of(sealed_starts, 0) != starts_checksum_)
    throw_damaged("its list of starts fails its checksum");
  state_.standing.starts = starts_from(unseal(sealed_starts, folder_.store()).value_or(words{}));
}

/// The head has the checksum, and can be read only with their number.
member_state store::read_members() {
  member_state found;
  const auto bytes = read_row(members_row);
  if (bytes.empty()) {
    found.current =
      configuration_from(unseal(read_row(founders_row), folder_.store()).value_or(words{}))
        .value_or(configuration{});
  } else {
    field_reader{bytes}(found);
    members_checksum_ = checksum_of(bytes, folder_.store());
  }
  if (found.current.find(owner_.name()) == nullptr)
    throw_damaged("its list of members fails its checksum");
  return found;
}

void store::erase_all() {
  database_.execute("DELETE FROM records");
  digest_ = bytes_ = garbage_bytes_ = forgotten_through_ = 0;
  garbage_ = {};
  waiting_.clear();
}

/// In the steps that format_1.hpp lists.
void store::migrate(format_number format) try {
  const auto members = seal(words_of(configuration::of_founders(owner_.members)), folder_.store());
  put_state_.with(founders_row).with(members).run();
  folder_.change_format(format, owner_);
  format_1::widen_records(database_);
  insert_ = prepare_insertion(1);
  insert_many_ = prepare_insertion(many_rows);
} catch (const std::filesystem::filesystem_error& error) {
  throw failure_of(error);
}

/// "OR FAIL" spares SQLite a journal for the statement. Any failure ends the store's use anyway.
statement store::prepare_insertion(std::size_t rows) const {
  const std::string row = folder_.format() == 1 ? "(?,?,?,?,?,?)" : "(?,?,?,?,?,?,?,?,?)";
  return database_.prepare("INSERT OR FAIL INTO records VALUES"
                           + joined(std::vector(rows, row), ","));
}

/// Our checksums do not cover what only a later commit would use, such as the free pages.
void store::check_structure() const {
  auto verdict = database_.prepare("PRAGMA quick_check(1)");
  if (!verdict.next_row() || verdict.bytes_at(0) != "ok")
    throw_damaged("SQLite finds its pages out of order");
  auto mode = database_.prepare("PRAGMA journal_mode");
  if (!mode.next_row() || mode.bytes_at(0) != "wal")
    throw_damaged("its database has no log");
}

void store::insert(statement& sql, std::span<const record> records) {
  // SQLite reads them only when the statement runs.
  std::list<std::string> details;
  for (const auto& each : records) {
    sql.with(each.change).with(each.name);
    sql.with(each.version.sequence).with(index_of(each.version.writer));
    sql.with(each.value.bytes()).with(checksum_of(each, folder_.store()));
    auto more = details_of(each);
    if (folder_.format() > 1)
      sql.with(each.version.step)
        .with(static_cast<std::uint64_t>(each.kind))
        .with(more ? std::optional<std::string_view>{details.emplace_back(std::move(*more))}
                   : std::nullopt);
    else if (each.version.step != 0 || more || each.kind != record_kind::held_version)
      throw store_error{"failed: format 1 cannot hold an update or a lifetime"};
    digest_ += share_in_digest(each.change);
    bytes_ += size_on_disk(each);
  }
  sql.run();
}

void store::write_state(const commit& next) {
  state_.received = next.received;
  if (next.standing) {
    state_.standing = *next.standing;
    const auto sealed = seal(words_of(*next.standing), folder_.store());
    standing_checksum_ = checksum_of(sealed, 0);
    put_state_.with(standing_row).with(sealed).run();
  }
  if (next.standing && folder_.format() > 1) {
    const auto sealed = seal(words_of(next.standing->starts), folder_.store());
    starts_checksum_ = checksum_of(sealed, 0);
    put_state_.with(starts_row).with(sealed).run();
  }
  if (next.members) {
    const auto row = value_with(*next.members);
    members_checksum_ = checksum_of(row.bytes().value(), folder_.store());
    put_state_.with(members_row).with(row.bytes()).run();
    state_.members = *next.members;
  }
  words head{++commit_number_, digest_, standing_checksum_};
  std::ranges::transform(next.received, std::back_inserter(head), &arrived_changes::through);
  if (folder_.format() > 1) {
    std::ranges::transform(next.received, std::back_inserter(head), &arrived_changes::maker);
    const auto& sweep = state_.standing.sweep;
    head.insert(head.end(), {starts_checksum_, sweep.number, sweep.after, members_checksum_});
  }
  put_state_.with(head_row).with(seal(head, folder_.store())).run();
}

void store::note_obsolete(const obsolete_record& replaced) {
  // A forgotten one must take its turn among the garbage, or it would uncover what it replaced.
  if (const auto place = replaced.change - first_waiting_;
      place < waiting_.size() && waiting_[place].change == replaced.change
      && replaced.change > forgotten_through_) {
    waiting_[place] = {};
    ++replaced_waiting_;
    return;
  }
  garbage_.push(replaced);
  garbage_bytes_ += record_overhead + replaced.bytes;
}

/// Keeps garbage under half of what is live, in steps that spare most commits the extra pages. What
/// is forgotten goes sooner, and faster than records come.
void store::collect_garbage(std::size_t added_bytes) {
  constexpr std::size_t always_allowed = std::size_t{1} << 20U;
  constexpr std::size_t step = std::size_t{64} << 10U;
  constexpr std::size_t step_of_forgotten = std::size_t{16} << 10U;
  const auto before = garbage_bytes_;
  const auto kept_bytes = before - std::min(before, step_of_forgotten + 2 * added_bytes);
  while (has_forgotten_records() && garbage_bytes_ > kept_bytes)
    erase_oldest_garbage(kept_bytes);
  if (const auto allowed = std::max(always_allowed, (bytes_ - garbage_bytes_) / 2);
      garbage_bytes_ > allowed)
    while (garbage_bytes_ > allowed - step)
      erase_oldest_garbage(allowed - step);
  if (garbage_bytes_ == before)
    return;
  // Some free pages stay, since the next commits will want them.
  constexpr std::uint64_t always_kept = 2048;
  const auto kept = std::max(always_kept, database_.number_from("PRAGMA page_count") / 4);
  if (const auto free = database_.number_from("PRAGMA freelist_count"); free > kept)
    database_.execute("PRAGMA incremental_vacuum(" + std::to_string(free - kept) + ')');
}

/// As many records as follow each other with no live one between them.
void store::erase_oldest_garbage(std::size_t kept_bytes) {
  const auto first = garbage_.top().change;
  auto end = first;
  for (; garbage_bytes_ > kept_bytes && garbage_.top().change == end; ++end, garbage_.pop()) {
    digest_ -= share_in_digest(end);
    garbage_bytes_ -= record_overhead + garbage_.top().bytes;
    bytes_ -= record_overhead + garbage_.top().bytes;
  }
  if (erase_.with(first).with(end - 1).run() != end - first)
    throw_damaged("a record from " + std::to_string(first) + " on has vanished");
}

} // namespace onetrip::storage

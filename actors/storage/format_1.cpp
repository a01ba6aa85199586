#include "actors/storage/format_1.hpp"

#include "actors/text/joined.hpp"

namespace onetrip::storage::format_1 {

void create_tables(const database& empty) {
  empty.execute("BEGIN; CREATE TABLE state(id INTEGER PRIMARY KEY, words BLOB);"
                "CREATE TABLE records(change INTEGER PRIMARY KEY, name BLOB, sequence INTEGER,"
                " writer INTEGER, value BLOB, checksum INTEGER); COMMIT");
}

std::string members_line(const store_owner& owner) {
  return "members " + joined(owner.members, " ") + '\n';
}

void widen_records(const database& opened) {
  if (opened.number_from("SELECT count(*) FROM pragma_table_info('records')") == record_columns)
    opened.execute("BEGIN; ALTER TABLE records ADD COLUMN step INTEGER;"
                   "ALTER TABLE records ADD COLUMN kind INTEGER;"
                   "ALTER TABLE records ADD COLUMN details BLOB; COMMIT");
}

} // namespace onetrip::storage::format_1

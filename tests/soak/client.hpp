#pragma once

#include "actors/supervisor/seeded_random.hpp"
#include "tests/soak/connection.hpp"
#include "tests/soak/deleter.hpp"
#include "tests/soak/history_file.hpp"

#include <atomic>
#include <set>
#include <stop_token>

namespace onetrip::soak {

struct tally {
  std::uint64_t succeeded = 0;
  std::uint64_t failed = 0;
  std::uint64_t unknown_writes = 0;
  /// Acknowledged writes to a ledger that were read back, and the reads that missed one.
  std::uint64_t read_back = 0;
  std::uint64_t lost = 0;
  /// The same for deletions.
  std::uint64_t deletions_read_back = 0;
  std::uint64_t returned = 0;

  tally& operator+=(const tally& other);
};

/// Contends with all others for a few hot names, where a later write soon hides a lost one. So it
/// also goes round a ledger of names of its own, and reads each back before it writes it again.
/// The names are fixed, or the nodes' memory would rightly grow.
class client {
public:
  static constexpr std::size_t ledger_size = 96;

  client(std::size_t id, const std::vector<std::string>& owners, std::uint64_t seed,
         history_file& events);

  /// Fills the ledger at full speed, and then works at each beat.
  void work(connection& cluster, const std::stop_token& stop);

  /// Returns once it has read every name that it knows, and written each hot one.
  void read_back(connection& cluster, const std::stop_token& stop);

  /// The acknowledged writes to its ledger, each after a successful read. For any thread.
  std::uint64_t progress() const { return progress_; }

  tally counts() const;

private:
  struct entry {
    std::string name;
    value_id acknowledged = absent;
    bool is_read_back = true;
    /// These may take effect at any time, even after a later write.
    std::set<value_id> unknown = {};
  };

  void contend(connection& cluster);
  bool advance_ledger(connection& cluster);
  bool audit(connection& cluster, entry& audited);
  std::optional<value_id> read(connection& cluster, const std::string& name);
  std::pair<outcome, value_id> write(connection& cluster, const std::string& name);

  std::size_t id_;
  seeded_random random_;
  history_file& events_;
  std::vector<std::string> hot_names_;
  std::vector<entry> ledger_;
  std::size_t next_entry_ = 0;
  value_id last_value_;
  tally counts_;
  deleter deleter_{id_};
  std::atomic<std::uint64_t> progress_{0};
};

} // namespace onetrip::soak

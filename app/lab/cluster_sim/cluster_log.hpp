#pragma once

#include "messages/cluster.hpp"

#include <limits>
#include <map>

namespace onetrip::sim {

/// The reads and writes of a simulated cluster, and the checks on them. Each value is written once.
class cluster_log {
public:
  using entry_id = std::size_t;

  /// `written` is empty for a read. `after` is the read before it in a read in order.
  entry_id invoke(std::string name, std::optional<std::string> written,
                  std::optional<entry_id> after = std::nullopt);

  /// An entry that neither succeeds nor fails has an unknown outcome.
  void succeed(entry_id id, era_id era, const std::string& result);
  void fail(entry_id id);

  void note_version(const std::string& written, version given) { versions_[written] = given; }

  /// What is wrong; empty if nothing. Only an accepted loss may begin a second era.
  std::string fault(bool has_accepted_loss) const;

  /// The result of a read of a register that was never written.
  static constexpr const char* initial = "null";

private:
  using moment = std::uint64_t;

  static constexpr auto never = std::numeric_limits<moment>::max();

  struct entry {
    std::string name;
    bool is_write = false;
    std::string value;
    std::optional<entry_id> after;
    moment start = 0;
    moment end = never;
    bool has_failed = false;
    era_id era = 0;
  };

  std::string fault_in_era(era_id era) const;
  std::vector<std::vector<entry_id>> successors() const;
  std::string fault_in_order() const;

  std::vector<entry> entries_;
  std::map<std::string, version> versions_;
  moment now_ = 0;
};

} // namespace onetrip::sim

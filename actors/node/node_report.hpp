#pragma once

#include "actors/links/node_links.hpp"
#include "actors/replica/node_core.hpp"
#include "messages/orders.hpp"
#include "onetrip/node_metrics.hpp"

namespace onetrip {

/// Why the stores of `self` and `peer` must not be linked, and what to do.
std::string explain(refusal reason, const std::string& self, const std::string& peer);

/// Puts how a node stands into words and figures for its operator.
struct node_report {
  const directory& nodes;
  process_id self;
  const node_core& core;
  const node_links& links;
  /// Zero unless its disk hangs.
  std::chrono::milliseconds disk_wait;

  bool is_serving() const { return core.is_serving() && disk_wait.count() == 0; }

  /// What the node lacks, to follow its name; empty if nothing.
  std::string condition() const;

  /// `silent` are the linked peers that have said nothing since the operation began.
  std::string cause_of_timeout(const std::vector<std::string>& silent) const;

  /// Empty unless the cluster file names other nodes than the members.
  std::string remark_on_file() const;

  /// Whom the next format, and all that needs it, waits for; empty if nobody.
  std::string hold_up_of_upgrade() const;

  status_reply status() const;

  /// Adds how it stands to what has been counted.
  node_metrics metrics(node_metrics counted) const;

  /// Why it does not carry out the order; empty if it may.
  std::string objection_to(const accept_loss_request& order) const;

private:
  std::string remark_on_certificates() const { return nodes.tls ? nodes.tls->remark_on_end() : ""; }
  std::string hold_up_of_forgetting() const;
  std::string condition_in_change() const;
  std::string condition_of_stores() const;
  bool is_rebuilding() const;
  std::string condition_of_new_store() const;
  std::vector<std::string> absent() const;
  std::string way_out() const;
};

} // namespace onetrip

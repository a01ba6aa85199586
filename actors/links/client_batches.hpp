#pragma once

#include "actors/caf_versions/message_types.hpp"
#include "actors/links/directory.hpp"
#include "messages/payload.hpp"

#include <caf/actor.hpp>
#include <caf/send.hpp>

#include <unordered_map>

namespace onetrip {

/// Gathers the requests or the replies of one turn into a message for each link.
template <class Batch>
class client_batches {
public:
  template <class Entry>
  void add(const caf::actor& link, Entry&& entry) {
    const auto [bytes, pieces] = payload_of(entry);
    auto& open = open_[link];
    // More than the wire takes for fixed fields, and for the length of a name or a value.
    open.bytes += 80 + 4 * pieces + bytes;
    open.batch.entries.push_back(std::forward<Entry>(entry));
    if (open.bytes >= max_batch_bytes || open.batch.entries.size() >= max_entries)
      caf::anon_send(link, std::exchange(open, {}).batch);
  }

  void send_all() {
    for (auto& [link, open] : open_)
      if (!open.batch.entries.empty())
        caf::anon_send(link, std::move(open.batch));
    open_.clear();
  }

private:
  /// With larger batches, a client and its node take turns where they could work at once.
  static constexpr std::size_t max_entries = 128;

  struct open_batch {
    Batch batch;
    std::size_t bytes = 0;
  };

  std::unordered_map<caf::actor, open_batch> open_;
};

} // namespace onetrip

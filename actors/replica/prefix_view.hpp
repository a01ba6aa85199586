#pragma once

#include "messages/requests.hpp"

#include <algorithm>
#include <map>
#include <utility>

namespace onetrip {

/// The watcher's side of a `watch_table`: it tells news from what has been seen before.
class prefix_view {
public:
  explicit prefix_view(std::string prefix) : request_{std::move(prefix)} {}

  const watch_prefix& next_request() const { return request_; }

  /// The news on a page. A name that has gone has an absent value.
  std::vector<named_reading> take(changes_found page, era_id era) {
    std::vector<named_reading> news;
    if (page.listed_after)
      news = take_unlisted(page);
    for (auto& each : page.entries) {
      const revision now{each.found.version, era};
      const bool is_news = each.found.value.bytes() ? std::exchange(present_[each.name], now) != now
                                                    : present_.erase(each.name) > 0;
      if (is_news)
        news.push_back(std::move(each));
    }
    request_.from = std::move(page.next);
    has_listed_all_ |= !request_.from.listed_through;
    return news;
  }

  /// Each name that held a value at the beginning has been given, or has changed since.
  bool has_listed_all() const { return has_listed_all_; }

  const std::map<std::string, revision>& present() const { return present_; }

private:
  std::vector<named_reading> take_unlisted(const changes_found& page) {
    std::vector<named_reading> gone;
    const auto& last = page.next.listed_through;
    for (auto next = present_.upper_bound(page.listed_after.value());
         next != present_.end() && (!last || next->first <= *last);) {
      if (std::ranges::binary_search(page.entries, next->first, {}, &named_reading::name))
        ++next;
      else
        gone.push_back({std::move(present_.extract(next++).key()), {}});
    }
    return gone;
  }

  watch_prefix request_;
  std::map<std::string, revision> present_;
  bool has_listed_all_ = false;
};

} // namespace onetrip

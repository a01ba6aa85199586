#include "actors/client/call.hpp"
#include "actors/replica/prefix_view.hpp"
#include "onetrip/register_set.hpp"

namespace onetrip {

struct prefix_watcher::state : std::enable_shared_from_this<state> {
  /// Empty for a page with nothing to tell.
  using page_result = caf::expected<std::optional<name_changes>>;

  state(caf::strong_actor_ptr handle, std::string prefix)
    : server(std::move(handle)), view(std::move(prefix)) {}

  page_result take(changes_found&& page, era_id era) {
    const bool had_listed_all = view.has_listed_all();
    name_changes news;
    for (auto& [name, found] : view.take(std::move(page), era))
      news.changes.push_back({std::move(name), reading_of(found, era)});
    news.has_listed_all = view.has_listed_all();
    const bool has_news = !news.changes.empty() || news.has_listed_all != had_listed_all;
    return has_news ? std::optional{std::move(news)} : std::nullopt;
  }

  auto next_page(timeout_duration timeout) {
    return call_cluster<changes_found>(
      server, view.next_request(), timeout,
      [self = shared_from_this()](changes_found& page, era_id era) {
        return self->take(std::move(page), era);
      });
  }

  /// Empty to ask again.
  static std::optional<changes_result> result_of(page_result page, const time_budget& time) {
    if (!page)
      return page.error();
    if (*page)
      return std::move(**page);
    return time.is_spent() ? std::optional<changes_result>{make_error(errc::no_change)}
                           : std::nullopt;
  }

  // NOLINTNEXTLINE(misc-no-recursion): each call only sends a request, whose answer comes later
  void go_on(caf::scheduled_actor* self, std::function<void(changes_result)> then,
             time_budget time) {
    next_page(time.left())
      .then(self,
            [kept = shared_from_this(), self, then = std::move(then), time](page_result page) {
              if (auto result = result_of(std::move(page), time))
                then(std::move(*result));
              else
                kept->go_on(self, then, time);
            });
  }

  caf::strong_actor_ptr server;
  prefix_view view;
};

prefix_watcher register_set::watch(std::string prefix) const {
  return prefix_watcher{std::make_shared<prefix_watcher::state>(server_, std::move(prefix))};
}

changes_result prefix_watcher::next(timeout_duration timeout) {
  for (const time_budget time{timeout};;)
    if (auto result = state::result_of(state_->next_page(time.left()).wait(), time))
      return std::move(*result);
}

void prefix_watcher::next(caf::scheduled_actor* self, std::function<void(changes_result)> then,
                          timeout_duration timeout) {
  state_->go_on(self, std::move(then), time_budget{timeout});
}

} // namespace onetrip

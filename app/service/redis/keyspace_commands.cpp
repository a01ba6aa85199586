// The commands that list or delete many keys. Each key is atomic, and together they are not.

#include "actors/process/error.hpp"
#include "app/service/redis/read_run.hpp"
#include "app/service/redis/task.hpp"
#include "app/service/redis/task_commands.hpp"

#include <fmt/format.h>

namespace onetrip::redis {
namespace {

// NOLINTBEGIN(misc-no-recursion): each call only starts an operation that completes later
class deleting_task : public task {
protected:
  deleting_task(service& port, std::string_view command) : task(port), command_(command) {}

  /// Ends in `on_erased`, unless it fails.
  void erase(std::vector<std::string> names) {
    names_ = std::move(names);
    place_ = 0;
    go_on();
  }

  virtual void on_erased() = 0;

  /// Any other error would say that nothing was changed.
  void fail_part_way(const caf::error& error) {
    fail(erased == 0 ? error
                     : make_error(errc::outcome_unknown,
                                  fmt::format("{} deleted {} of its keys, and then met {}",
                                              command_, erased, describe(error))));
  }

  std::size_t erased = 0;

private:
  void go_on() {
    if (!left_for_writes_.empty())
      return erase_before_upgrade();
    if (place_ == names_.size())
      return on_erased();
    const auto next =
      std::span{names_}.subspan(place_, std::min(names_.size() - place_, max_page_names));
    shared.node.erase({next.begin(), next.end()},
                      while_wanted([this](const erase_results& results) { take(results); }));
  }

  void take(const erase_results& results) {
    caf::error worst;
    for (const auto& [held_value, error] : results) {
      auto& name = names_[place_++];
      erased += held_value ? 1U : 0U;
      if (error == errc::needs_upgrade)
        left_for_writes_.push_back(std::move(name));
      else if (!worst || error == errc::outcome_unknown)
        worst = error;
    }
    worst ? fail_part_way(worst) : go_on();
  }

  /// A key that is read as absent needs no write: its deletion takes effect at that read.
  void erase_before_upgrade() {
    auto name = std::move(left_for_writes_.front());
    left_for_writes_.pop_front();
    const auto on_written = while_wanted([this](const write_result& done) {
      erased += done ? 1U : 0U;
      done ? go_on() : fail_part_way(done.error());
    });
    shared.node.read_in_order(
      {name}, while_wanted([this, name, on_written](const read_in_order_result& values) {
        if (!values)
          fail_part_way(values.error());
        else if (values->at(0))
          shared.node.write(name, std::nullopt, std::nullopt, on_written);
        else
          go_on();
      }));
  }

  std::string_view command_;
  std::vector<std::string> names_;
  std::size_t place_ = 0;
  std::deque<std::string> left_for_writes_;
};

class del_task : public deleting_task {
public:
  del_task(service& port, std::vector<std::string> keys)
    : deleting_task(port, "DEL"), keys_(std::move(keys)) {}

private:
  void start() override { erase(std::move(keys_)); }

  void on_erased() override {
    reply.count(erased);
    finish();
  }

  std::vector<std::string> keys_;
};

class flush_task : public deleting_task {
public:
  explicit flush_task(service& port) : deleting_task(port, "the flush") {}

private:
  void start() override { on_erased(); }

  void on_erased() override {
    if (!after_) {
      reply.status("OK");
      return finish();
    }
    shared.node.list({"", *after_}, while_wanted([this](list_result page) {
                       if (!page)
                         return fail_part_way(page.error());
                       after_ = std::move(page->next);
                       erase(std::move(page->names));
                     }));
  }

  std::optional<std::string> after_ = "";
};

/// KEYS, or with no pattern DBSIZE.
class listing_task : public task {
public:
  listing_task(service& port, std::optional<glob> pattern)
    : task(port), pattern_(std::move(pattern)) {}

private:
  void start() override { list_after(""); }

  void list_after(std::string name) {
    shared.node.list({pattern_ ? pattern_->prefix() : "", std::move(name)},
                     while_wanted([this](list_result page) {
                       page ? take(std::move(*page)) : fail(page.error());
                     }));
  }

  void take(name_page page) {
    if (pattern_)
      std::erase_if(page.names, [&](const auto& name) { return !pattern_->matches(name); });
    count_ += page.names.size();
    if (pattern_)
      for (const auto& name : page.names)
        names_.bulk(name);
    if (names_.bytes.size() > max_unread_bytes) {
      reply.error("ERR the reply to KEYS may have at most 32 MiB; use SCAN");
    } else if (page.next) {
      return list_after(std::move(*page.next));
    } else {
      pattern_ ? reply.array(count_) : reply.count(count_);
      reply.bytes += names_.bytes;
    }
    finish();
  }

  std::optional<glob> pattern_;
  std::size_t count_ = 0;
  reply_writer names_;
};
// NOLINTEND(misc-no-recursion)

class scan_task : public task {
public:
  scan_task(service& port, scan_request asked) : task(port), asked_(std::move(asked)) {}

private:
  void start() override {
    shared.node.list({asked_.pattern.prefix(), asked_.after, asked_.count},
                     while_wanted([this](list_result page) {
                       page ? answer(std::move(*page)) : fail(page.error());
                     }));
  }

  void answer(name_page page) {
    std::erase_if(page.names, [&](const std::string& name) {
      return !asked_.wants_strings || !asked_.pattern.matches(name);
    });
    reply.array(2);
    reply.bulk(std::to_string(page.next ? shared.cursors.add(std::move(*page.next)) : 0));
    reply.array(page.names.size());
    for (const auto& name : page.names)
      reply.bulk(name);
    finish();
  }

  scan_request asked_;
};

} // namespace

task_ptr begin_del(service& shared, client_state& /*client*/, request& words) {
  words.erase(words.begin());
  // Twice at once, a key could count twice if somebody sets it in between.
  std::ranges::sort(words);
  words.erase(std::unique(words.begin(), words.end()), words.end());
  return std::make_shared<del_task>(shared, std::move(words));
}

task_ptr begin_scan(service& shared, client_state& client, request& words) {
  auto parsed = parse_scan(words, shared.cursors);
  if (const auto* error = std::get_if<std::string>(&parsed))
    return answer_error(client, *error);
  return std::make_shared<scan_task>(shared, std::get<scan_request>(std::move(parsed)));
}

task_ptr begin_keys(service& shared, client_state& client, request& words) {
  if (words[1].size() > glob::max_bytes)
    return answer_error(client, glob::too_long);
  return std::make_shared<listing_task>(shared, glob{words[1]});
}

task_ptr begin_dbsize(service& shared, client_state& /*client*/, request& /*words*/) {
  return std::make_shared<listing_task>(shared, std::nullopt);
}

task_ptr begin_flush(service& shared, client_state& client, request& words) {
  if (!has_only_flush_mode(words, 1))
    return answer_error(client, syntax_error);
  if (!shared.settings.allows_flush)
    return answer_error(client,
                        refusal_of(words[0], "deletes every register of the cluster, which only a "
                                             "node with --redis-allow-flush does"));
  return std::make_shared<flush_task>(shared);
}

} // namespace onetrip::redis

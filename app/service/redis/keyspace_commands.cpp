// The commands that list or delete many keys. Each key is atomic, and together they are not.

#include "actors/process/error.hpp"
#include "app/service/redis/login.hpp"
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

/// Lists only the prefixes that a client may read, one after the other. So not even the number or
/// the size of its pages tells of other names.
class paging_task : public task {
protected:
  paging_task(service& port, const access_rights& rights, std::string_view prefix)
    : task(port), prefixes_(rights.readable_within(prefix)) {}

  /// Ends in `take`, unless it fails.
  void list_after(std::string name, std::size_t limit = max_page_names) {
    const auto prefix = std::ranges::partition_point(
      prefixes_, [&](const std::string& each) { return last_name_with(each) <= name; });
    if (prefix == prefixes_.end())
      return shared.node.post(while_wanted([this] { take({}); }));
    shared.node.list({*prefix, std::move(name), limit},
                     while_wanted([this, prefix](list_result page) {
                       if (!page)
                         return fail(page.error());
                       if (!page->next && std::next(prefix) != prefixes_.end())
                         page->next = last_name_with(*prefix);
                       take(std::move(*page));
                     }));
  }

  virtual void take(name_page page) = 0;

private:
  static std::string last_name_with(std::string prefix) {
    prefix.resize(max_name_bytes, '\xff');
    return prefix;
  }

  std::vector<std::string> prefixes_;
};

/// KEYS, or with no pattern DBSIZE.
class listing_task : public paging_task {
public:
  listing_task(service& port, const access_rights& rights, std::optional<glob> pattern)
    : paging_task(port, rights, pattern ? pattern->prefix() : ""), pattern_(std::move(pattern)) {}

private:
  void start() override { list_after(""); }

  void take(name_page page) override {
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

class scan_task : public paging_task {
public:
  scan_task(service& port, const access_rights& rights, scan_request asked)
    : paging_task(port, rights, asked.pattern.prefix()), asked_(std::move(asked)) {}

private:
  void start() override { list_after(asked_.after, asked_.count); }

  void take(name_page page) override {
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
  auto parsed = parse_scan(words, shared.cursors, client.rights);
  if (const auto* error = std::get_if<std::string>(&parsed))
    return answer_error(client, *error);
  return std::make_shared<scan_task>(shared, client.rights,
                                     std::get<scan_request>(std::move(parsed)));
}

task_ptr begin_keys(service& shared, client_state& client, request& words) {
  if (words[1].size() > glob::max_bytes)
    return answer_error(client, glob::too_long);
  return std::make_shared<listing_task>(shared, client.rights, glob{words[1]});
}

task_ptr begin_dbsize(service& shared, client_state& client, request& /*words*/) {
  return std::make_shared<listing_task>(shared, client.rights, std::nullopt);
}

task_ptr begin_flush(service& shared, client_state& client, request& words) {
  if (!has_only_flush_mode(words, 1))
    return answer_error(client, syntax_error);
  if (const auto objection = client.rights.objection_to_erasing_all(); !objection.empty())
    return answer_error(client, no_permission(objection));
  if (!shared.settings.allows_flush)
    return answer_error(client,
                        refusal_of(words[0], "deletes every register of the cluster, which only a "
                                             "node with --redis-allow-flush does"));
  return std::make_shared<flush_task>(shared);
}

} // namespace onetrip::redis

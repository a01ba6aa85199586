#pragma once

#include "app/service/redis/backend.hpp"

#include <deque>
#include <utility>

namespace onetrip::test {

/// A map in place of a node. It answers a call only when told to, and fails those it is told to.
class scripted_backend : public redis::backend {
public:
  std::map<std::string, std::string> registers;
  /// Such as "read a b" or "write a".
  std::vector<std::string> calls;
  std::map<std::string, errc> failures;
  std::size_t values_in_an_answer = 1000;
  std::deque<std::function<void()>> open_calls;
  std::size_t most_open_calls = 0;

  void answer_next() {
    const auto answer = std::move(open_calls.front());
    open_calls.pop_front();
    answer();
  }

  std::string fault_in_key(const std::string& name) const override {
    return name.empty() ? "it is empty" : "";
  }

  void read_in_order(std::vector<std::string> names,
                     std::function<void(read_in_order_result)> then) override {
    std::string call = "read";
    for (const auto& name : names)
      call += ' ' + name;
    names.resize(std::min(names.size(), values_in_an_answer));
    open(call, std::move(then), [this, names] {
      std::vector<std::optional<std::string>> values(names.size());
      for (std::size_t index = 0; index < names.size(); ++index)
        if (registers.contains(names[index]))
          values[index] = registers.at(names[index]);
      return values;
    });
  }

  void write(std::string name, std::optional<std::string> value,
             std::function<void(write_result)> then) override {
    open((value ? "write " : "erase ") + name, std::move(then), [this, name, value] {
      registers.erase(name);
      if (value)
        registers[name] = *value;
      return write_result{};
    });
  }

  void list(list_options options, std::function<void(list_result)> then) override {
    open("list " + options.prefix, std::move(then), [this, options] {
      name_page page;
      for (const auto& [name, value] : registers)
        if (name > options.after && name.starts_with(options.prefix) && !page.next) {
          page.names.push_back(name);
          if (page.names.size() == options.limit)
            page.next = name;
        }
      return page;
    });
  }

  void measure(std::function<void(node_metrics)> then) override {
    open_calls.emplace_back([then = std::move(then)] { then({}); });
  }

private:
  template <class Result, class Work>
  void open(const std::string& call, std::function<void(Result)> then, Work work) {
    calls.push_back(call);
    open_calls.emplace_back([this, call, then = std::move(then), work] {
      then(failures.contains(call) ? Result{make_error(failures.at(call))} : Result{work()});
    });
    most_open_calls = std::max(most_open_calls, open_calls.size());
  }
};

} // namespace onetrip::test

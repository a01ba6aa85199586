#include "app/lab/cluster_sim/value_chains.hpp"

#include <algorithm>
#include <map>
#include <set>
#include <utility>

namespace onetrip::sim {
namespace {

struct chain_link {
  const chained_operation* giver = nullptr;
  std::vector<const chained_operation*> reads = {};
  /// The value that an update made of this one.
  std::optional<std::string> next = std::nullopt;
};

struct chain_span {
  std::string head;
  instant first_end = no_end;
  instant last_start = {};
};

class chain_judge {
public:
  std::string judge(const std::vector<chained_operation>& operations) {
    for (const auto& each : operations)
      note(each);
    for (const auto& each : operations)
      if (each.end != no_end)
        require(each.given ? *each.given : each.found.value());
    for (const auto& head : required_)
      if (fault_.empty() && (head.empty() || !links_.at(head).giver->found))
        follow_chain(head);
    if (fault_.empty() && followed_ != required_.size())
      return "updates found each other's values in a ring";
    return fault_.empty() ? fault_between_chains() : fault_;
  }

private:
  /// Of several that may have given one value, one that has returned counts, or else the first.
  void note(const chained_operation& each) {
    if (!each.given)
      return each.end != no_end ? links_[each.found.value()].reads.push_back(&each) : void();
    auto& giver = links_[*each.given].giver;
    if (giver != nullptr && giver->end != no_end && each.end != no_end)
      fault_ = "two updates both gave " + *each.given;
    if (giver == nullptr || std::pair{each.end, each.start} < std::pair{giver->end, giver->start})
      giver = &each;
  }

  /// What gave this value has taken effect, and so has what gave the value that it found.
  void require(std::string value) {
    while (required_.insert(value).second && !value.empty()) {
      const auto* giver = links_[value].giver;
      if (giver == nullptr)
        fault_ = "nothing that could take effect gave " + value;
      if (giver == nullptr || !giver->found)
        return;
      if (std::exchange(links_[*giver->found].next, value))
        fault_ = "two updates both found " + *giver->found;
      value = *giver->found;
    }
  }

  void follow_chain(const std::string& head) {
    chain_span span{head, head.empty() ? instant{clock_time::min(), 0} : no_end};
    const auto place = [&](const std::vector<const chained_operation*>& together) {
      const auto earliest = span.last_start;
      for (const auto* each : together) {
        if (each->end < earliest)
          fault_ = "an operation after " + head + " ended before one that it must follow began";
        span = {head, std::min(span.first_end, each->end), std::max(span.last_start, each->start)};
      }
    };
    for (std::optional at = head; at; at = links_[*at].next, ++followed_) {
      if (!at->empty())
        place({links_[*at].giver});
      place(links_[*at].reads);
    }
    spans_.push_back(span);
  }

  std::string fault_between_chains() const {
    for (const auto& first : spans_)
      for (const auto& second : spans_)
        if (first.head < second.head && first.first_end < second.last_start
            && second.first_end < first.last_start)
          return "what follows from '" + first.head + "' and from '" + second.head
                 + "' must each come first";
    return {};
  }

  std::map<std::string, chain_link> links_;
  std::set<std::string> required_;
  std::size_t followed_ = 0;
  std::vector<chain_span> spans_;
  std::string fault_;
};

} // namespace

std::string fault_in_chains(const std::vector<chained_operation>& operations) {
  return chain_judge{}.judge(operations);
}

} // namespace onetrip::sim

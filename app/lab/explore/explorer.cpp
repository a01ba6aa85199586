#include "app/lab/explore/explorer.hpp"

#include "app/lab/explore/state_set.hpp"
#include "app/lab/explore/update_transcript.hpp"

namespace onetrip::explore {
namespace {

bool is_stuck(const model& system, state_set::words state) {
  return !system.stuck_in(state).empty();
}

/// With a bound on rounds, rivals can always use up each other's.
bool is_stuck(const update_model&, state_set::words) {
  return false;
}

template <class Model>
class search {
public:
  search(const auto& plan, const limits& budget,
         const std::function<void(std::uint64_t)>& on_progress)
    : system_(plan), budget_(budget), on_progress_(on_progress) {}

  result run() && {
    visited_.insert(system_.initial_state(), 0);
    const typename Model::visitor visit = [this](const auto&, state_set::words next) {
      reach(next);
    };
    for (; current_ < visited_.size() && !is_over(); ++current_)
      system_.for_each_successor(visited_[current_], visit);

    result_.is_complete = !is_over();
    if (result_.is_complete)
      result_.atomic = true;
    result_.states = visited_.size();
    result_.histories = system_.histories();
    if (culprit_)
      result_.counterexample = transcribe(system_, path_to(*culprit_));
    return std::move(result_);
  }

private:
  bool is_over() const { return result_.atomic == false || !result_.limit_reached.empty(); }

  void reach(state_set::words next) {
    if (++transitions_ % 64 == 0)
      look_at_limits();
    if (is_over() || !visited_.insert(next, current_))
      return;
    if (!system_.history_in(next).is_atomic) {
      result_.atomic = false;
      culprit_ = visited_.size() - 1;
      return;
    }
    if (is_stuck(system_, next) && ++result_.stuck_states == 1)
      culprit_ = visited_.size() - 1;
    if (visited_.size() >= budget_.states)
      result_.limit_reached = "states";
  }

  void look_at_limits() {
    if (on_progress_)
      on_progress_(visited_.size());
    if (is_over())
      return;
    if (visited_.bytes() + system_.bytes() > budget_.mebibytes << 20U)
      result_.limit_reached = "memory";
    else if (std::chrono::steady_clock::now() - started_ >= budget_.time)
      result_.limit_reached = "time";
  }

  std::vector<state_set::words> path_to(std::uint32_t index) const {
    std::vector<state_set::words> path{visited_[index]};
    for (; index != 0; index = visited_.parent_of(index))
      path.push_back(visited_[visited_.parent_of(index)]);
    std::ranges::reverse(path);
    return path;
  }

  Model system_;
  const limits& budget_;
  const std::function<void(std::uint64_t)>& on_progress_;
  std::chrono::steady_clock::time_point started_ = std::chrono::steady_clock::now();
  state_set visited_;
  std::uint32_t current_ = 0;
  std::uint64_t transitions_ = 0;
  std::optional<std::uint32_t> culprit_;
  result result_;
};

} // namespace

result explore(const exploration& plan, const limits& budget,
               const std::function<void(std::uint64_t)>& on_progress) {
  return search<model>{plan, budget, on_progress}.run();
}

result explore_updates(const update_exploration& plan, const limits& budget,
                       const std::function<void(std::uint64_t)>& on_progress) {
  return search<update_model>{plan, budget, on_progress}.run();
}

} // namespace onetrip::explore

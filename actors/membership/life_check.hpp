#pragma once

#include "messages/standing.hpp"

#include <algorithm>

namespace onetrip {

/// Asks the process behind one link whether it lives, when a rival for its place has turned up.
/// What it sent before proves nothing, since it may have died and been started again.
class life_check {
public:
  /// True if there is a new question to send.
  bool ask_about(start_id rival) {
    if (std::ranges::count(questions_, rival, &asked::rival) > 0)
      return false;
    if (questions_.size() == max_rivals)
      questions_.erase(questions_.begin());
    questions_.push_back({rival, ++last_question_});
    return true;
  }

  /// True if the stamp calls for one of ours.
  bool hear(const stamp& theirs) {
    const bool has_news = theirs.answer != answered_ || theirs.question != their_question_;
    answered_ = theirs.answer;
    their_question_ = theirs.question;
    return has_news;
  }

  bool has_outlived(start_id rival) const {
    const auto found = std::ranges::find(questions_, rival, &asked::rival);
    return found != questions_.end() && found->number <= answered_;
  }

  void fill(stamp& ours) const {
    ours.question = last_question_;
    ours.answer = their_question_;
  }

private:
  static constexpr std::size_t max_rivals = 16;

  struct asked {
    start_id rival = 0;
    std::uint64_t number = 0;
  };

  std::vector<asked> questions_;
  std::uint64_t last_question_ = 0;
  std::uint64_t answered_ = 0;
  std::uint64_t their_question_ = 0;
};

} // namespace onetrip

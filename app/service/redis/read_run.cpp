#include "app/service/redis/read_run.hpp"

#include <utility>

namespace onetrip::redis {

void read_run::add(action kind, request words) {
  reads_.push_back({kind, words.size() - 1});
  for (auto& name : std::span{words}.subspan(1)) {
    name_bytes_ += name.size();
    names_.push_back(std::move(name));
  }
}

std::vector<std::string> read_run::next_names() const {
  return {names_.begin(),
          names_.begin() + static_cast<std::ptrdiff_t>(std::min(window_, names_.size()))};
}

void read_run::take(const std::vector<std::optional<std::string>>& values, reply_writer& out) {
  const bool is_short = values.size() < std::min(window_, names_.size());
  window_ = std::min(2 * (is_short ? values.size() : window_), max_page_names);
  for (const auto& value : values)
    take_one(value, out);
}

void read_run::fail(std::string_view error, reply_writer& out) {
  reply_writer once;
  once.error(error);
  for (std::size_t count = 0; count < reads_.size(); ++count)
    out.bytes += once.bytes;
  *this = {};
}

void read_run::take_one(const std::optional<std::string>& value, reply_writer& out) {
  name_bytes_ -= names_.front().size();
  names_.pop_front();
  const auto& first = reads_.front();
  present_ += value ? 1U : 0U;
  values_.is_resp3 = out.is_resp3;
  if (first.kind == action::get)
    out.value(value);
  else if (first.kind == action::strlen)
    out.count(value ? value->size() : 0);
  else if (first.kind == action::type)
    out.status(value ? "string" : "none");
  else if (first.kind == action::mget && values_.bytes.size() <= max_unread_bytes)
    values_.value(value);
  if (++taken_ == first.names)
    finish_first(out);
}

void read_run::finish_first(reply_writer& out) {
  const auto values = std::exchange(values_.bytes, {});
  if (reads_.front().kind == action::exists) {
    out.count(present_);
  } else if (values.size() > max_unread_bytes) {
    out.error("ERR the reply to MGET may have at most 32 MiB");
  } else if (reads_.front().kind == action::mget) {
    out.array(taken_);
    out.bytes += values;
  }
  reads_.pop_front();
  taken_ = present_ = 0;
}

} // namespace onetrip::redis

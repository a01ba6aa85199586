#include "app/service/redis/script_cache.hpp"

namespace onetrip::redis {

void script_cache::add(const std::string& source) {
  const auto sha = sha1_hex(source);
  if (source.size() > max_script_bytes || find(sha) != nullptr)
    return;
  by_sha_.emplace(sha, entry{source, uses_.insert(uses_.end(), sha)});
  bytes_ += source.size();
  while (by_sha_.size() > max_scripts || bytes_ > max_bytes)
    erase(uses_.front());
}

const std::string* script_cache::find(std::string sha) {
  for (auto& digit : sha)
    if (digit >= 'A' && digit <= 'F')
      digit = static_cast<char>(digit - 'A' + 'a');
  const auto found = by_sha_.find(sha);
  if (found == by_sha_.end())
    return nullptr;
  uses_.splice(uses_.end(), uses_, found->second.use);
  return &found->second.source;
}

void script_cache::erase(const std::string& sha) {
  if (const auto gone = by_sha_.extract(sha)) {
    bytes_ -= gone.mapped().source.size();
    uses_.erase(gone.mapped().use);
  }
}

} // namespace onetrip::redis

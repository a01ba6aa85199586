#include "actors/storage/journal.hpp"

#include "actors/storage/encoding.hpp"
#include "actors/storage/store_error.hpp"
#include "messages/field_codec.hpp"

#include <fcntl.h>

namespace onetrip {

ONETRIP_FIELDS(record, x.change, x.name, x.version, x.value, x.lifetime, x.kind)

} // namespace onetrip

namespace onetrip::storage {
namespace {

constexpr std::size_t journal_bytes = std::size_t{2} << 20U;
/// Each entry has blocks of its own, so that a torn write can harm no earlier one.
constexpr std::size_t block_bytes = 4096;
/// Sealed words: the commit's number, and the length and the checksum of what follows.
constexpr std::size_t entry_head_bytes = 4 * sizeof(std::uint64_t);

std::size_t in_whole_blocks(std::size_t bytes) {
  return (bytes + block_bytes - 1) / block_bytes * block_bytes;
}

/// 0 if it is missing.
std::size_t size_of_file(const std::filesystem::path& path) {
  std::error_code error;
  const auto bytes = std::filesystem::file_size(path, error);
  if (error && error != std::errc::no_such_file_or_directory)
    throw store_error{"failed: " + path.string() + ": " + error.message()};
  return error ? 0 : bytes;
}

} // namespace

std::vector<commit> journal::commits_after(std::uint64_t number) const {
  std::vector<commit> found;
  const auto bytes = size_of_file(path_) > 0 ? file{path_, O_RDONLY}.read(journal_bytes) : "";
  auto seed = store_;
  for (std::string_view rest = bytes; rest.size() >= entry_head_bytes;) {
    const auto head = unseal(rest.substr(0, entry_head_bytes), store_);
    if (!head || head->at(0) != ++number)
      break;
    const auto content = rest.substr(entry_head_bytes, head->at(1));
    if (checksum_of(content, std::exchange(seed, head->at(2))) != head->at(2))
      break;
    auto& next = found.emplace_back();
    field_reader reader{content};
    reader(next.records, next.received);
    if (!reader.is_complete())
      throw_damaged("commit " + std::to_string(number) + " in its journal makes no sense");
    rest.remove_prefix(std::min(rest.size(), in_whole_blocks(entry_head_bytes + content.size())));
  }
  return found;
}

void journal::reserve() {
  auto& made = file_.emplace(path_, O_WRONLY | O_CREAT);
  const std::string zeros(block_bytes, '\0');
  for (auto end = size_of_file(path_); end < journal_bytes; end += zeros.size())
    made.overwrite(zeros, end);
  made.sync();
  file{path_.parent_path(), O_RDONLY}.sync();
}

bool journal::append(std::uint64_t number, const commit& next) {
  if (!file_)
    return false;
  entry_.resize(entry_head_bytes);
  field_writer{entry_}(next.records, next.received);
  const auto content = std::string_view{entry_.data(), entry_.size()}.substr(entry_head_bytes);
  if (end_ + entry_.size() > journal_bytes)
    return false;
  last_checksum_ = checksum_of(content, last_checksum_);
  std::ranges::copy(seal({number, content.size(), last_checksum_}, store_), entry_.begin());
  entry_.resize(in_whole_blocks(entry_.size()));
  file_->overwrite({entry_.data(), entry_.size()}, end_);
  file_->sync_data();
  end_ += entry_.size();
  return true;
}

} // namespace onetrip::storage

#include "app/service/redis/batch/batch.hpp"

#include "app/service/redis/batch/script.hpp"

#include <fmt/format.h>
#include <openssl/sha.h>

#include <array>

namespace onetrip::redis {

batch_result batch_result::of_error(std::string_view error) {
  reply_writer out;
  out.error(error);
  return {std::move(out.bytes)};
}

batch_result evaluate(const batch& work) {
  working_key key{work};
  reply_writer out{{}, work.is_resp3};
  std::vector<std::string> invalid_scripts;
  if (work.is_transaction)
    out.array(work.commands.size());
  for (const auto& words : work.commands) {
    const auto& kind = *look_up_command(words).admitted;
    if (kind.action == action::script || !fits_a_batch(kind.action))
      run_script_command(words, key, out, invalid_scripts);
    else
      key.carry_out(kind, words, out);
    key.limit_reply(out);
    if (key.has_stopped())
      break;
  }
  auto result = key.result_with(std::move(out.bytes));
  result.invalid_scripts = std::move(invalid_scripts);
  return result;
}

std::variant<std::size_t, std::string_view> count_of_keys(const request& words) {
  const auto count = parse_integer(words[2]);
  if (!count)
    return not_an_integer;
  if (*count > std::ssize(words) - 3)
    return "ERR Number of keys can't be greater than number of args";
  if (*count < 0)
    return "ERR Number of keys can't be negative";
  return static_cast<std::size_t>(*count);
}

std::string sha1_hex(std::string_view bytes) {
  std::array<unsigned char, SHA_DIGEST_LENGTH> digest{};
  SHA1(reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size(), digest.data());
  std::string hex;
  for (const auto byte : digest)
    hex += fmt::format("{:02x}", byte);
  return hex;
}

} // namespace onetrip::redis

#include "app/service/redis/password.hpp"

#include "actors/net/openssl.hpp"
#include "actors/text/text_decoder.hpp"

#include <boost/locale/encoding_utf.hpp>
#include <openssl/crypto.h>
#include <openssl/evp.h>

#include <fstream>
#include <sstream>

namespace onetrip::redis {
namespace {

constexpr std::size_t max_password_bytes = 1024;
constexpr auto wrong_password_size = "must have 1 to 1024 bytes";

[[noreturn]] void refuse_password(const std::string& source, const std::string& fault) {
  throw net::setup_error{"the password in " + source + ' ' + fault};
}

std::string decoded_password_file(const std::string& bytes, const std::string& file) {
  constexpr auto not_text = "is neither UTF-8 nor UTF-16 text; save it as UTF-8";
  std::istringstream input{bytes};
  text_decoder decoder{input};
  std::string content;
  try {
    for (auto piece = decoder.next(); !piece.empty(); piece = decoder.next())
      content += piece;
  } catch (const text_error&) {
    refuse_password(file, not_text);
  }
  // The conversion skips what is not UTF-8, such as a letter of a code page that no client sends.
  if (content.find('\0') != std::string::npos
      || boost::locale::conv::utf_to_utf<char>(content) != content)
    refuse_password(file, not_text);
  return content;
}

/// What editors add unseen is dropped. What may or may not be meant is refused, since clients would
/// only learn that their password is wrong.
std::string_view only_line_of(std::string_view content, const std::string& file) {
  content = content.substr(0, content.find('\n', content.find_last_not_of(" \t\n") + 1));
  if (content.find('\n') != std::string_view::npos)
    refuse_password(file, "must be the file's only line");
  if (content.find_first_of(" \t") == 0 || content.ends_with(' ') || content.ends_with('\t'))
    refuse_password(file, "begins or ends with a space or a tab; remove it");
  return content;
}

std::string_view without_line_ends(std::string_view secret) {
  return secret.substr(0, secret.find_last_not_of("\r\n") + 1);
}

} // namespace

password::password(std::string_view secret, const std::string& source)
  : digest_(digest_of(secret)), bare_digest_(digest_of(without_line_ends(secret))) {
  // An empty one is a mistake, and must not open the port to all.
  if (const auto size = without_line_ends(secret).size(); size == 0 || size > max_password_bytes)
    refuse_password(source, wrong_password_size);
}

std::optional<password> password::load(const std::string& file) {
  if (file.empty()) {
    const char* secret = std::getenv(password_variable);
    if (secret == nullptr)
      return std::nullopt;
    return password{secret, std::string{"$"} + password_variable};
  }
  std::ifstream input{file, std::ios::binary};
  std::string secret(4 * max_password_bytes, '\0'); // room for UTF-16 and line ends
  input.read(secret.data(), std::ssize(secret));
  if (!input.is_open() || input.bad())
    throw net::setup_error{"cannot read the password in " + file + ": "
                           + std::generic_category().message(errno)};
  secret.resize(static_cast<std::size_t>(input.gcount()));
  if (!input.eof())
    refuse_password(file, wrong_password_size);
  return password{only_line_of(decoded_password_file(secret, file), file), file};
}

bool password::matches(std::string_view attempt) const {
  const auto tried = digest_of(attempt);
  return CRYPTO_memcmp(tried.data(), bare_digest_.data(), tried.size()) == 0
         || CRYPTO_memcmp(tried.data(), digest_.data(), tried.size()) == 0;
}

password::digest password::digest_of(std::string_view text) {
  digest result{};
  net::require(EVP_Digest(text.data(), text.size(), result.data(), nullptr, EVP_sha256(), nullptr)
                 == 1,
               "hash a password");
  return result;
}

} // namespace onetrip::redis

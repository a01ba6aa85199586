#include "actors/net/tls.hpp"
#include "tests/soak/connection.hpp"

#include <hiredis/hiredis.h>
#include <openssl/ssl.h>

#include <array>

namespace onetrip::soak {
namespace {

/// Debian's hiredis has no TLS. It dials, formats and parses, and OpenSSL carries the bytes.
class redis_connection : public connection {
public:
  redis_connection(std::uint16_t port, net::tls_context tls) : port_(port), tls_(std::move(tls)) {}

  reply read(const std::string& name) override { return ask("GET %b", name.data(), name.size()); }

  outcome write(const std::string& name, const std::string& bytes) override {
    return ask("SET %b %b", name.data(), name.size(), bytes.data(), bytes.size()).type;
  }

  outcome erase(const std::string& name) override {
    return ask("DEL %b", name.data(), name.size()).type;
  }

private:
  reply ask(const char* format, auto... arguments) {
    if (!session_ && !dial())
      return {outcome::fail};
    char* command = nullptr;
    const int size = redisFormatCommand(&command, format, arguments...);
    const bool is_sent = size > 0 && SSL_write(session_.get(), command, size) == size;
    redisFreeCommand(command);
    auto result = is_sent ? receive() : reply{outcome::info};
    if (result.type == outcome::info)
      hang_up();
    return result;
  }

  reply receive() {
    void* parsed = nullptr;
    for (std::array<char, 4096> bytes{}; parsed == nullptr;) {
      const int count = SSL_read(session_.get(), bytes.data(), static_cast<int>(bytes.size()));
      if (count <= 0)
        return {outcome::info};
      redisReaderFeed(context_->reader, bytes.data(), static_cast<std::size_t>(count));
      if (redisReaderGetReply(context_->reader, &parsed) != REDIS_OK)
        throw std::runtime_error{std::string{"hiredis: "} + context_->reader->errstr};
    }
    const std::unique_ptr<void, decltype(&freeReplyObject)> owner{parsed, freeReplyObject};
    const auto& answer = *static_cast<const redisReply*>(parsed);
    if (answer.type == REDIS_REPLY_NIL || answer.type == REDIS_REPLY_INTEGER)
      return {outcome::ok};
    const std::string text{answer.str, answer.len};
    if (answer.type == REDIS_REPLY_ERROR)
      return {text.starts_with("ERR outcome unknown") ? outcome::info : outcome::fail};
    return {outcome::ok, text};
  }

  bool dial() {
    // Longer than the node's own, so that it ends only the wait for a node that is paused.
    constexpr timeval timeout{2 * operation_timeout.count(), 0};
    context_.reset(redisConnectWithTimeout("127.0.0.1", port_, timeout));
    session_.reset(SSL_new(tls_->context().get()));
    if (context_ && context_->err == 0 && redisSetTimeout(context_.get(), timeout) == REDIS_OK
        && session_ && SSL_set_fd(session_.get(), context_->fd) == 1
        && SSL_connect(session_.get()) == 1)
      return true;
    hang_up();
    return false;
  }

  void hang_up() {
    session_.reset();
    context_.reset();
  }

  std::uint16_t port_;
  net::tls_context tls_;
  std::unique_ptr<redisContext, decltype(&redisFree)> context_{nullptr, redisFree};
  std::unique_ptr<SSL, decltype(&SSL_free)> session_{nullptr, SSL_free};
};

} // namespace

std::unique_ptr<connection> connect_redis(std::uint16_t port, const std::filesystem::path& tls) {
  return std::make_unique<redis_connection>(port, net::load_tls(tls, net::client_identity));
}

} // namespace onetrip::soak

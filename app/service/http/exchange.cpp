#include "app/service/http/exchange.hpp"

#include <boost/beast/http/empty_body.hpp>
#include <boost/beast/http/parser.hpp>
#include <fmt/format.h>

#include <utility>

namespace onetrip::http {
namespace {

namespace beast = boost::beast::http;

constexpr std::uint32_t max_header_bytes = 8192;

std::string header_of(const page& answer) {
  return fmt::format("HTTP/1.1 {} {}\r\nContent-Type: {}\r\nContent-Length: {}\r\n"
                     "Allow: GET, HEAD\r\nCache-Control: no-store\r\nConnection: close\r\n\r\n",
                     answer.status,
                     std::string{beast::obsolete_reason(beast::int_to_status(answer.status))},
                     answer.content_type, answer.body.size());
}

class one_exchange : public port::conversation {
public:
  explicit one_exchange(site pages) : pages_(std::move(pages)) {
    parser_.header_limit(max_header_bytes);
  }

  bool wants_input() const override { return !is_over_; }

  void receive(std::string_view bytes) override {
    input_ += bytes;
    boost::system::error_code error;
    // Beast's own limit begins anew with each piece that it has parsed.
    const auto room = std::min<std::size_t>(input_.size(), max_header_bytes) - parsed_;
    parsed_ += parser_.put(boost::asio::const_buffer{input_.data() + parsed_, room}, error);
    if (error == beast::error::need_more && input_.size() < max_header_bytes)
      return;
    const auto answer = answer_for(error);
    const bool is_head = parser_.get().method() == beast::verb::head;
    output_ = header_of(answer) + (is_head ? "" : answer.body);
    is_over_ = true;
  }

  void end_input() override { is_over_ = true; }

  std::string take_output() override { return std::exchange(output_, {}); }

  bool is_over() const override { return is_over_; }

private:
  page answer_for(const boost::system::error_code& error) const {
    if (error == beast::error::need_more || error == beast::error::header_limit)
      return {431, fmt::format("a request may have at most {} bytes\n", max_header_bytes)};
    if (error)
      return {400, "not an HTTP request: " + error.message() + '\n'};
    const auto& request = parser_.get();
    if (request.method() != beast::verb::get && request.method() != beast::verb::head)
      return {405, "use GET or HEAD\n"};
    const std::string_view target{request.target().data(), request.target().size()};
    return pages_(target.substr(0, target.find('?')));
  }

  site pages_;
  beast::request_parser<beast::empty_body> parser_;
  std::string input_;
  std::size_t parsed_ = 0;
  std::string output_;
  bool is_over_ = false;
};

} // namespace

std::shared_ptr<port::conversation> begin_exchange(site pages) {
  return std::make_shared<one_exchange>(std::move(pages));
}

} // namespace onetrip::http

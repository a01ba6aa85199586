// This folder reads text, and finds words for messages.
//
// Text files as editors and shells save them. The cluster file is read through this, and so is
// every text file of the program.

#pragma once

#include "actors/text/text_error.hpp"

#include <boost/locale/utf.hpp>

#include <cstdint>
#include <istream>
#include <iterator>
#include <string>
#include <string_view>

namespace onetrip {

/// Turns UTF-8 or UTF-16 of either byte order into UTF-8, with no byte-order mark and with "\n" for
/// CRLF and CR. Bytes that are not UTF-8 pass through, since only the caller knows if they matter.
class text_decoder {
public:
  explicit text_decoder(std::istream& input) : input_(input) {}

  /// The next piece, valid until the next call; empty at the end. Throws `text_error`, but only
  /// after it has returned all the text before the fault.
  std::string_view next() {
    text_.clear();
    while (text_.empty() && fault_.empty() && !input_.eof()) {
      read_block();
      if (encoding_ == encoding::undecided)
        detect_encoding();
      if (encoding_ == encoding::utf8)
        text_.swap(bytes_);
      else
        decode_utf16();
      normalise();
    }
    if (text_.empty() && !fault_.empty())
      throw text_error{line_, fault_};
    return text_;
  }

private:
  enum class encoding { undecided, utf8, utf16_little, utf16_big };

  void read_block() {
    constexpr std::streamsize block_bytes = 65'536;
    const auto kept = bytes_.size();
    bytes_.resize(kept + block_bytes);
    input_.read(&bytes_[kept], block_bytes);
    if (input_.fail() && !input_.eof())
      throw text_error{0, "it cannot be read"};
    bytes_.resize(kept + static_cast<std::size_t>(input_.gcount()));
  }

  /// Without a mark, UTF-16 shows by its first character, which in our files is ASCII.
  void detect_encoding() {
    using namespace std::string_view_literals;
    const std::string_view start = bytes_;
    if (start.starts_with("\xFF\xFE\0\0"sv) || start.starts_with("\0\0\xFE\xFF"sv))
      throw text_error{0, "it is UTF-32; save it as UTF-8"};
    if (start.starts_with("\x1F\x8B"))
      throw text_error{0, "it is compressed with gzip; unpack it first"};
    encoding_ = encoding::utf8;
    if (start.starts_with("\xEF\xBB\xBF")) {
      bytes_.erase(0, 3);
    } else if (start.starts_with("\xFF\xFE") || start.starts_with("\xFE\xFF")) {
      encoding_ = start[0] == '\xFF' ? encoding::utf16_little : encoding::utf16_big;
      bytes_.erase(0, 2);
    } else if (start.size() >= 2 && (start[0] == '\0') != (start[1] == '\0')) {
      encoding_ = start[1] == '\0' ? encoding::utf16_little : encoding::utf16_big;
    }
  }

  /// Leaves a character that the block cuts in two for the next block.
  void decode_utf16() {
    namespace utf = boost::locale::utf;
    const std::size_t high = encoding_ == encoding::utf16_big ? 0 : 1;
    std::u16string units;
    for (std::size_t at = 0; at + 1 < bytes_.size(); at += 2)
      units += static_cast<char16_t>(static_cast<unsigned char>(bytes_[at + high]) * 256
                                     + static_cast<unsigned char>(bytes_[at + 1 - high]));
    auto decoded = units.cbegin();
    utf::code_point point = 0;
    for (auto at = decoded; at != units.cend(); decoded = at) {
      point = utf::utf_traits<char16_t>::decode(at, units.cend());
      if (point == utf::illegal || point == utf::incomplete)
        break;
      utf::utf_traits<char>::encode(point, std::back_inserter(text_));
    }
    bytes_.erase(0, 2 * static_cast<std::size_t>(decoded - units.cbegin()));
    if (point == utf::illegal || (input_.eof() && !bytes_.empty()))
      fault_ = "broken UTF-16; save the file as UTF-8";
  }

  void normalise() {
    if (const auto nul = text_.find('\0'); nul != std::string::npos) {
      text_.resize(nul);
      fault_ = "a NUL byte, so this is not text in UTF-8 or UTF-16";
    }
    auto kept = text_.begin();
    for (const char each : text_) {
      const bool ends_crlf = each == '\n' && follows_return_;
      follows_return_ = each == '\r';
      if (ends_crlf)
        continue;
      *kept = follows_return_ ? '\n' : each;
      line_ += *kept++ == '\n' ? 1U : 0U;
    }
    text_.erase(kept, text_.end());
  }

  std::istream& input_;
  encoding encoding_ = encoding::undecided;
  /// Read, and not yet decoded.
  std::string bytes_;
  std::string text_;
  std::uint64_t line_ = 1;
  bool follows_return_ = false;
  std::string fault_;
};

} // namespace onetrip

#include "app/service/cluster/json_entries.hpp"

#include "actors/text/text_decoder.hpp"
#include "app/text/quoting.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

namespace onetrip {
namespace {

using nlohmann::json;

constexpr std::size_t max_entry_keys = 32;
constexpr std::size_t max_entry_nesting = 16;

/// The parser keeps all of a string, so the limit on an entry must act before it.
class entry_source {
public:
  /// All that are not `{}` share their source's position.
  struct iterator {
    using iterator_category = std::input_iterator_tag;
    using value_type = char;
    using difference_type = std::ptrdiff_t;
    using pointer = const char*;
    using reference = char;

    entry_source* source = nullptr;

    char operator*() const { return source->unread_.front(); }

    iterator& operator++() {
      source->advance();
      return *this;
    }

    bool operator==(const iterator& other) const { return is_end() == other.is_end(); }

    bool is_end() const { return source == nullptr || source->is_over(); }
  };

  entry_source(std::istream& input, std::size_t max_bytes)
    : decoder_(input), max_bytes_(max_bytes) {}

  bool is_over() { return unread_.empty() && (unread_ = decoder_.next()).empty(); }

  /// Also byte-order marks, which files that were joined with `cat` have in the middle.
  void skip_blanks() {
    constexpr std::string_view blanks = " \t\n\xEF\xBB\xBF";
    while (!is_over() && blanks.find(unread_.front()) != std::string_view::npos)
      advance();
  }

  void renew_limit() { taken_ = 0; }

  std::uint64_t line() const { return line_; }

  /// As far as it has been read.
  std::string rest_of_line() const { return std::string{unread_.substr(0, unread_.find('\n'))}; }

private:
  void advance() {
    if (++taken_ > max_bytes_)
      throw bad_entry{fmt::format("an entry may have at most {} bytes", max_bytes_)};
    line_ += unread_.front() == '\n' ? 1U : 0U;
    unread_.remove_prefix(1);
  }

  text_decoder decoder_;
  std::size_t max_bytes_;
  std::string_view unread_;
  std::uint64_t line_ = 1;
  std::size_t taken_ = 0;
};

/// Its public functions but `read` are those that nlohmann's SAX parser calls.
class entry_parser {
public:
  entry_parser(std::istream& input, const entry_rules& rules)
    : source_(input, rules.max_bytes), rules_(rules) {}

  void read() try {
    constexpr bool must_end_the_file = false;
    for (source_.skip_blanks(); !source_.is_over(); source_.skip_blanks())
      json::sax_parse(entry_source::iterator{&source_}, entry_source::iterator{}, this,
                      json::input_format_t::json, must_end_the_file);
  } catch (const bad_entry& error) {
    throw bad_entry_file{expects_entry() ? entry_place{source_.line()} : open_.back().place,
                         error.what()};
  } catch (const text_error& error) {
    throw bad_entry_file{{error.line()}, error.what()};
  }

  bool null() { return put(nullptr); }
  bool boolean(bool truth) { return put(truth); }
  bool number_integer(std::int64_t number) { return put(number); }
  bool number_unsigned(std::uint64_t number) { return put(number); }
  bool number_float(double number, const std::string& /*literal*/) { return put(number); }
  bool string(std::string& text) { return put(std::move(text)); }
  bool binary(json::binary_t& bytes) { return put(std::move(bytes)); }

  bool key(std::string& name) {
    if (skipped_ > 0)
      return true;
    auto& fields = open_.back().fields;
    if (!fields.emplace(name, nullptr).second)
      throw bad_entry{"the key " + text::json_string(text::excerpt(name)) + " comes twice"};
    if (fields.size() > max_entry_keys)
      throw bad_entry{fmt::format("an entry may have at most {} keys", max_entry_keys)};
    key_ = std::move(name);
    return true;
  }

  bool start_object(std::size_t /*size*/) {
    if (!expects_entry())
      return skip(json::object());
    auto& count = open_.empty() ? outer_count_ : inner_count_;
    open_.push_back({json::object(), {source_.line(), count ? ++*count : 0}});
    source_.renew_limit();
    return true;
  }

  bool end_object() {
    if (skipped_ > 0) {
      --skipped_;
      return true;
    }
    (open_.size() == 1 ? rules_.take : rules_.take_inner)(open_.back().fields, open_.back().place);
    open_.pop_back();
    source_.renew_limit();
    return true;
  }

  bool start_array(std::size_t /*size*/) {
    if (open_.empty() && !outer_count_) {
      outer_count_ = 0;
    } else if (open_.size() == 1 && !inner_count_ && skipped_ == 0 && key_ == rules_.inner_key) {
      put(json::array());
      inner_count_ = 0;
    } else {
      skip(json::array());
    }
    return true;
  }

  bool end_array() {
    if (skipped_ > 0)
      --skipped_;
    else
      (open_.empty() ? outer_count_ : inner_count_).reset();
    return true;
  }

  bool parse_error(std::size_t /*byte*/, const std::string& token,
                   const json::exception& /*error*/) {
    if (open_.empty() && !outer_count_)
      throw bad_entry{"it is not JSON (etcdctl needs -w json): "
                      + text::excerpt(token + source_.rest_of_line())};
    if (source_.is_over())
      throw bad_entry{"the file is cut short, or ends in what is not JSON in UTF-8"};
    throw bad_entry{"it is not JSON in UTF-8, or is cut short, at: " + text::excerpt(token)};
  }

private:
  struct open_entry {
    json fields;
    entry_place place;
  };

  bool expects_entry() const { return open_.size() == (inner_count_ ? 1U : 0U); }

  bool put(json content) {
    if (expects_entry())
      throw bad_entry{R"(each entry must be an object, such as {"name":"x","value":"1"})"};
    if (skipped_ == 0)
      open_.back().fields[key_] = std::move(content);
    return true;
  }

  bool skip(json empty) {
    put(std::move(empty));
    if (++skipped_ > max_entry_nesting)
      throw bad_entry{fmt::format("an entry may nest at most {} deep", max_entry_nesting)};
    return true;
  }

  entry_source source_;
  const entry_rules& rules_;
  /// An entry, and perhaps one of its inner list.
  std::vector<open_entry> open_;
  /// The entries so far, while that list is open.
  std::optional<std::uint64_t> outer_count_;
  std::optional<std::uint64_t> inner_count_;
  std::string key_;
  /// The depth within a field whose content is left out.
  std::size_t skipped_ = 0;
};

} // namespace

std::string entry_place::text() const {
  return number == 0 ? fmt::format("line {}", line)
                     : fmt::format("line {}, entry {}", line, number);
}

void read_json_entries(std::istream& input, const entry_rules& rules) {
  entry_parser{input, rules}.read();
}

} // namespace onetrip

// Our own protocol: any bytes give the same frames wherever they are split, and a frame is either
// refused or is a message that survives being encoded again.
// Sources: actors/net/wire.cpp actors/net/wire_1.cpp actors/process/error.cpp
// Sources: actors/caf_versions/message_types.cpp

#include "actors/net/wire.hpp"

#include "actors/net/framing.hpp"

#include <caf/mailbox_element.hpp>

#include <cstdlib>
#include <random>

namespace {

using namespace onetrip;

/// Small enough for short inputs to pass it.
constexpr std::size_t tight_frame_bytes = 40;

constexpr auto newest_wire = net::wire_range{}.highest;

void require_of_wire(bool holds) {
  if (!holds)
    std::abort();
}

std::vector<char> encoded(const caf::mailbox_element_ptr& message) {
  std::vector<char> bytes;
  require_of_wire(message && net::encode(*message, newest_wire, bytes));
  return bytes;
}

void check_message_in(std::span<const char> frame) {
  // What comes in version 1 is a message of today.
  if (const auto translated = net::decode(frame, 1))
    require_of_wire(net::decode(encoded(translated), newest_wire) != nullptr);
  const auto message = net::decode(frame, newest_wire);
  if (!message)
    return;
  require_of_wire(message->mid.is_normal_message());
  // Not `frame` itself, since a length or a flag has several spellings.
  auto bytes = encoded(message);
  require_of_wire(bytes.size() <= frame.size()
                  && encoded(net::decode(bytes, newest_wire)) == bytes);
  require_of_wire(!net::decode(std::span{bytes}.first(bytes.size() - 1), newest_wire));
  bytes.push_back('\0');
  require_of_wire(!net::decode(bytes, newest_wire));
}

struct cut_stream {
  /// Each with whether it is a goodbye.
  std::vector<std::pair<std::string, bool>> frames;
  std::string fault;

  bool operator==(const cut_stream&) const = default;
};

template <class Sizes>
cut_stream cut_in_pieces(std::string_view stream, std::size_t limit, Sizes next_size) {
  net::frame_reader reader;
  reader.allow(limit);
  cut_stream result;
  try {
    while (!stream.empty()) {
      const auto room = reader.room();
      require_of_wire(!room.empty() && room.size() <= limit + net::header_bytes);
      const auto bytes = stream.copy(room.data(), std::min<std::size_t>(room.size(), next_size()));
      stream.remove_prefix(bytes);
      reader.note_arrival(bytes);
      for (net::frame_reader::frame next; reader.next(next);)
        result.frames.emplace_back(std::string{next.content.begin(), next.content.end()},
                                   next.is_goodbye);
    }
  } catch (const net::framing_error& error) {
    result.fault = error.what();
  }
  return result;
}

void check_frames_in(std::string_view stream, std::size_t limit) {
  const auto whole = cut_in_pieces(stream, limit, [] { return std::string_view::npos; });
  std::minstd_rand random{std::hash<std::string_view>{}(stream)};
  require_of_wire(whole == cut_in_pieces(stream, limit, [] { return 1U; }));
  require_of_wire(whole == cut_in_pieces(stream, limit, [&] { return 1 + random() % 16; }));
  for (const auto& [content, is_goodbye] : whole.frames)
    require_of_wire(content.size() <= limit);
}

} // namespace

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  check_message_in({data, size});
  for (const auto limit : {net::frame_reader::small_frame_bytes, tight_frame_bytes})
    check_frames_in({data, size}, limit);
  return 0;
}

#include "opus/multistream.hpp"

#include <opus.h>

#include <algorithm>

#include "opus/opus_head.hpp"

namespace periphon::codecs {
namespace {

/// Reads a packet's framing. Past the end it reads zeros, and `at` shows by how much.
struct Framing {
  ByteView packet;
  std::size_t at = 0;

  std::size_t byte() { return at++ < packet.size() ? packet[at - 1] : 0; }
  std::size_t frame_bytes() {
    const std::size_t first = byte();
    return first < 252 ? first : first + 4 * byte();
  }
  std::size_t padding_bytes() {
    std::size_t total = 0;
    std::size_t next = byte();
    for (; next == 255; next = byte()) total += 254;
    return total + next;
  }
};

/// Moves the first self-delimited packet of `rest` into `plain`.
bool take_delimited(ByteView& rest, Bytes& plain) {
  Framing framing{rest};
  const std::size_t code = framing.byte() % 4;
  std::size_t other_bytes = 0;  // Padding, and frames that have their own length.
  std::size_t frames_sized_by_extra = code == 1 ? 2 : 1;
  if (code == 2) other_bytes = framing.frame_bytes();
  if (code == 3) {
    const std::size_t flags = framing.byte();
    const std::size_t frames = flags & 0x3F;
    if (frames == 0) return false;
    if ((flags & 0x40) != 0) other_bytes = framing.padding_bytes();
    if ((flags & 0x80) != 0) {
      for (std::size_t frame = 1; frame < frames; ++frame) other_bytes += framing.frame_bytes();
    } else {
      frames_sized_by_extra = frames;
    }
  }
  const std::size_t header_bytes = framing.at;
  const std::size_t data_bytes = framing.frame_bytes() * frames_sized_by_extra + other_bytes;
  if (framing.at + data_bytes > rest.size()) return false;
  plain.resize(header_bytes + data_bytes);
  std::copy_n(rest.data(), header_bytes, plain.data());
  std::copy_n(rest.data() + framing.at, data_bytes, plain.data() + header_bytes);
  rest = rest.subspan(framing.at + data_bytes);
  return true;
}

}  // namespace

bool split_multistream(ByteView packet, std::span<Bytes> streams) {
  for (Bytes& stream : streams.first(streams.size() - 1)) {
    if (!take_delimited(packet, stream)) return false;
  }
  streams.back().assign(packet.begin(), packet.end());
  const std::int64_t frames = opus_packet_frames(packet);
  return frames > 0 && std::all_of(streams.begin(), streams.end(), [frames](const Bytes& stream) {
           return opus_packet_frames(stream) == frames;
         });
}

void append_stream(ByteView stream, bool last, Bytes& packet) {
  packet.push_back(stream.front());
  const std::size_t size = stream.size() - 1;
  if (!last) packet.push_back(static_cast<std::uint8_t>(size < 252 ? size : 252 + size % 4));
  if (!last && size >= 252) packet.push_back(static_cast<std::uint8_t>((size - 252) / 4));
  packet.insert(packet.end(), stream.begin() + 1, stream.end());
}

std::int64_t opus_packet_frames(ByteView packet) {
  if (packet.empty()) return 0;
  // The first two bytes hold all that it reads.
  const auto size = static_cast<opus_int32>(std::min<std::size_t>(packet.size(), 2));
  return std::max(0, opus_packet_get_nb_samples(packet.data(), size, opus_rate_hz));
}

}  // namespace periphon::codecs

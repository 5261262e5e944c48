#include <cmath>

#include "codecs/output_file.hpp"
#include "iamf/obu.hpp"
#include "opus/multistream.hpp"
#include "opus/opus_muxer.hpp"

namespace periphon::codecs {
namespace iamf {
namespace {

// FFmpeg cannot take a mix and an element with one ID.
enum Id : std::uint8_t { codec_id, field_id, pair_id, mix_id = 42, first_gain_id = 100 };
constexpr std::size_t max_string_bytes = 127;

class ObuWriter : public ByteWriter {
 public:
  ObuWriter() : ByteWriter(Endian::big) {}

  void leb128(std::uint64_t value) {
    for (; value >= 0x80; value >>= 7) u8(value | 0x80);
    u8(value);
  }
  void obu(unsigned type, const ByteWriter& payload, bool trimmed = false) {
    u8(type << 3 | (trimmed ? 2U : 0U));
    leb128(payload.written().size());
    bytes(payload.written());
  }
  void decibels(double value) {
    i16(static_cast<std::int16_t>(std::lround(256 * std::clamp(value, -127.0, 127.0))));
  }
  /// 0 dB, with no blocks to follow.
  void unity_gain(std::uint64_t id) {
    leb128(id);
    leb128(opus_rate_hz);
    u8(0x80).i16(0);
  }
  /// Readers take 0 as not measured.
  void loudness(unsigned layout, const std::optional<MeasuredLoudness>& measured) {
    const MeasuredLoudness values = measured.value_or(MeasuredLoudness{});
    u8(layout).u8(1);
    for (const double value : {values.programme_lkfs, values.sample_peak_db, values.true_peak_db})
      decibels(value);
  }
};

/// Cut at a whole character.
std::string label_from(const Tags& tags) {
  const auto title = std::ranges::find(tags, "TITLE", &Tags::value_type::first);
  const std::string text = title != tags.end() ? title->second.c_str() : "Main";
  std::size_t size = std::min(text.size(), max_string_bytes);
  while (size > 0 && (text[size] & 0xC0) == 0x80) --size;
  return text.substr(0, size);
}

class Muxer final : public OpusMuxer {
 public:
  Muxer(const std::filesystem::path& path, OpusHead head, const Tags& tags)
      : file_(path),
        head_(std::move(head)),
        pair_(head_.coupled_streams > 0),
        components_(head_.streams - head_.coupled_streams),
        label_(label_from(tags)),
        held_(head_.streams) {
    file_.append(descriptors({}));
  }

  /// One packet is held back, since the last has the end trim.
  void write(std::size_t /*track*/, ByteView packet) override {
    if (packets_ > 0) write_held_unit(0);
    if (!split_multistream(packet, held_))
      fail("libopus gave a malformed packet; try another bitrate");
    ++packets_;
  }

  void finish(std::int64_t frames, const WrittenLoudness& loudness) override {
    write_held_unit(packets_ * std::int64_t{written_packet_frames} - head_.pre_skip_frames -
                    frames);
    file_.overwrite(0, descriptors(loudness));
    file_.commit();
  }

 private:
  /// The pair is the first of Opus's streams, and the last of the substreams.
  void write_held_unit(std::int64_t end_trim) {
    const std::int64_t start_trim = packets_ == 1 ? head_.pre_skip_frames : 0;
    const bool trimmed = start_trim > 0 || end_trim > 0;
    ObuWriter unit;
    for (std::size_t id = 0; id < held_.size(); ++id) {
      const bool numbered = first_numbered_frame + id <= last_numbered_frame;
      ObuWriter frame;
      if (trimmed) {
        frame.leb128(static_cast<std::uint64_t>(end_trim));
        frame.leb128(static_cast<std::uint64_t>(start_trim));
      }
      if (!numbered) frame.leb128(id);
      frame.bytes(held_[(id + head_.coupled_streams) % held_.size()]);
      unit.obu(
          numbered ? static_cast<unsigned>(first_numbered_frame + id) : unsigned{audio_frame_obu},
          frame, trimmed);
    }
    file_.append(unit.written());
  }

  ObuWriter codec_config() const {
    constexpr std::int16_t roll_packets = -4;
    ObuWriter config;
    config.u8(codec_id).text("Opus");
    config.leb128(written_packet_frames);
    config.i16(roll_packets).u8(1).u8(2).u16(static_cast<std::uint64_t>(head_.pre_skip_frames));
    config.u32(opus_rate_hz).i16(0).u8(0);
    return config;
  }

  ObuWriter field_element() const {
    const bool projected = head_.family == 3;
    ObuWriter element;
    element.u8(field_id).u8(1 << 5).u8(codec_id).u8(components_);
    for (std::size_t id = 0; id < components_; ++id) element.u8(id);
    element.u8(0).u8(projected ? 1 : 0).u8(components_).u8(components_);
    for (std::size_t id = 0; !projected && id < components_; ++id) element.u8(id);
    if (projected) element.u8(0);
    // Family 3's matrix is in the same order, but little-endian and with the pair in it.
    for (std::size_t index = 0; projected && index < components_ * components_; ++index) {
      const std::size_t column = 2 * head_.coupled_streams + index / components_;
      const std::size_t at = 2 * (column * head_.channels + index % components_);
      element.u8(head_.table[at + 1]).u8(head_.table[at]);
    }
    return element;
  }

  ObuWriter pair_element() const {
    ObuWriter element;
    element.u8(pair_id).u8(0).u8(codec_id).u8(1).u8(components_).u8(0);
    element.u8(1 << 5).u8(1 << 4).u8(1).u8(1);  // One layer, of stereo in one coupled substream.
    return element;
  }

  ObuWriter mix_presentation(const WrittenLoudness& loudness) const {
    constexpr unsigned world_locked = 1 << 6;
    constexpr unsigned stereo_layout = 2 << 6;
    constexpr unsigned binaural_layout = 3 << 6;
    ObuWriter mix;
    mix.u8(mix_id).u8(1).text("en").u8(0).text(label_).u8(0).u8(1).u8(pair_ ? 2 : 1);
    mix.u8(field_id).text("Ambisonics").u8(0).u8(world_locked).u8(0);
    mix.unity_gain(first_gain_id);
    if (pair_) {
      mix.u8(pair_id).text("Head-locked stereo").u8(0).u8(0).u8(0);
      mix.unity_gain(first_gain_id + 1);
    }
    mix.unity_gain(first_gain_id + 2);
    mix.u8(2);
    mix.loudness(stereo_layout, loudness.on_two_speakers);
    mix.loudness(binaural_layout, loudness.binaural);
    return mix;
  }

  /// As long with the loudness as without it.
  Bytes descriptors(const WrittenLoudness& loudness) const {
    const unsigned profile = components_ > 16 ? 2 : pair_ ? 1 : 0;
    ObuWriter all;
    all.obu(sequence_header_obu, ObuWriter().text("iamf").u8(profile).u8(profile));
    all.obu(codec_config_obu, codec_config());
    all.obu(audio_element_obu, field_element());
    if (pair_) all.obu(audio_element_obu, pair_element());
    all.obu(mix_presentation_obu, mix_presentation(loudness));
    return all.written();
  }

  OutputFile file_;
  OpusHead head_;
  bool pair_;
  std::size_t components_;
  std::string label_;
  std::vector<Bytes> held_;
  std::int64_t packets_ = 0;
};

}  // namespace
}  // namespace iamf

std::unique_ptr<OpusMuxer> make_iamf_muxer(const std::filesystem::path& path, const OpusHead& head,
                                           const Tags& tags) {
  return std::make_unique<iamf::Muxer>(path, head, tags);
}

}  // namespace periphon::codecs

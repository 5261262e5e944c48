// WAV, RF64 and BW64 that hold plain PCM, in every build. libsndfile takes the other codecs.

#include <algorithm>

#include "formats.hpp"
#include "pcm/chunk_list.hpp"
#include "pcm/chunks.hpp"
#include "pcm/pcm_decoder.hpp"
#include "pcm/wave_scene.hpp"

namespace periphon::codecs {
namespace {

struct WaveFormat {
  PcmFormat samples;
  std::size_t channels = 0;
  std::size_t sample_rate_hz = 0;

  std::size_t frame_bytes() const { return channels * samples.bits / 8; }
};

/// Empty for another codec, or for samples with padding between them.
std::optional<WaveFormat> plain_wave_format(ByteView payload) {
  using namespace std::string_view_literals;
  constexpr std::uint32_t integer_tag = 1;
  constexpr std::uint32_t float_tag = 3;
  constexpr std::uint32_t extensible_tag = 0xFFFE;
  constexpr auto usual_guid = "\x00\x00\x10\x00\x80\x00\x00\xAA\x00\x38\x9B\x71"sv;
  ByteReader fields(payload, Endian::little, "its fmt chunk");
  std::uint32_t tag = fields.u16();
  WaveFormat format{{}, fields.u16(), fields.u32()};
  fields.skip(4);
  const std::size_t block_bytes = fields.u16();
  const std::size_t bits = format.samples.bits = (std::size_t{fields.u16()} + 7) / 8 * 8;
  if (tag == extensible_tag) {
    fields.skip(8);
    tag = fields.u32();
    if (const auto guid = fields.text(12); guid != usual_guid && guid != b_format_guid) tag = 0;
  }
  const bool known =
      tag == float_tag ? bits == 32 || bits == 64 : tag == integer_tag && bits >= 8 && bits <= 32;
  if (!known) return std::nullopt;
  check_audio_format(format.channels, format.sample_rate_hz);
  // Some writers leave the block's size at 0, or at one sample's. Only a larger one means padding.
  if (block_bytes > format.frame_bytes()) return std::nullopt;
  if (tag == float_tag) format.samples.kind = PcmFormat::Kind::floating;
  if (bits == 8) format.samples.kind = PcmFormat::Kind::unsigned_integer;
  return format;
}

/// libsndfile's words, which the reports on its formats have too.
std::string wave_codec_name(const PcmFormat& format) {
  if (format.kind == PcmFormat::Kind::floating) return fmt::format("{} bit float", format.bits);
  return fmt::format("{} {} bit PCM", format.bits == 8 ? "Unsigned" : "Signed", format.bits);
}

/// From LIST chunks of the INFO kind, as far as they can be read. The last of a name counts.
Tags wave_tags(const std::vector<Chunk>& chunks) {
  constexpr std::array<std::pair<std::string_view, const char*>, 6> names{{{"INAM", "TITLE"},
                                                                           {"IART", "ARTIST"},
                                                                           {"IPRD", "ALBUM"},
                                                                           {"ICRD", "DATE"},
                                                                           {"ICMT", "COMMENT"},
                                                                           {"ICOP", "COPYRIGHT"}}};
  std::array<std::string, names.size()> values;
  for (const Chunk& chunk : chunks) {
    if (chunk.id != "LIST" || as_text(chunk.source->read_up_to(chunk.offset, 4)) != "INFO")
      continue;
    const Bytes payload = chunk.payload();
    ByteReader fields(payload, Endian::little, "its LIST chunk");
    for (fields.skip(std::min<std::size_t>(4, payload.size())); fields.remaining() >= 8;) {
      const std::string_view id = fields.text(4);
      const std::size_t size = fields.u32();
      if (size > fields.remaining()) break;
      const std::string_view text = fields.text(size);
      fields.skip(std::min(size % 2, fields.remaining()));
      for (std::size_t index = 0; index < names.size(); ++index) {
        if (id == names[index].first) values[index] = text.substr(0, text.find('\0'));
      }
    }
  }
  Tags tags;
  for (std::size_t index = 0; index < names.size(); ++index) {
    if (!values[index].empty()) tags.emplace_back(names[index].second, values[index]);
  }
  return tags;
}

class WaveReader final : public Reader {
 public:
  WaveReader(std::shared_ptr<ByteSource> source, const std::vector<Chunk>& chunks,
             const Chunk& data, const WaveFormat& format, const ReadOptions& options)
      : source_(std::move(source)),
        reporter_(options.reporter),
        decoder_(make_pcm_decoder(format.samples, format.channels, format.sample_rate_hz)),
        data_offset_(data.offset),
        frame_bytes_(format.frame_bytes()),
        frames_(std::min(data.size, data.bytes_present()) / frame_bytes_),
        piece_(std::max<std::size_t>(128, 16384 / format.channels / 128 * 128) * frame_bytes_) {
    report_size_fault(data, reporter_);
    const ChunkFacts facts = read_wave_chunks(chunks, format.channels, reporter_);
    cut_short_ = facts.cut_short;
    const Part& part = description_.parts.emplace_back(
        Part{wave_codec_name(format.samples), Matrix::identity(format.channels), facts.labels});
    description_.container = as_text(source_->read_up_to(0, 4)) == "RIFF" ? "WAV" : "RF64";
    description_.sample_rate_hz = format.sample_rate_hz;
    description_.frames = static_cast<std::int64_t>(frames_);
    description_.tracks = {
        {1, part.codec, format.channels, part.labels.convention ? "ambisonic" : "", true}};
    description_.tags = wave_tags(chunks);
    description_.scene = read_wave_scene(facts, *source_, format.channels, options);
    if (description_.scene) description_.levels.loudness = description_.scene->loudness;
    if (frames_ == 0) fail_malformed("it holds no audio");
  }

  Block read(std::size_t max_frames) override {
    if (pending_.frames == 0 && !at_end_) read_piece();
    return pending_.take(max_frames);
  }

  void seek(std::int64_t frame) override {
    pending_ = {};
    position_ = static_cast<std::uint64_t>(std::max<std::int64_t>(frame, 0));
    at_end_ = position_ >= frames_;
  }

 private:
  void read_piece() {
    const auto wanted =
        std::min<std::uint64_t>(piece_.size(), (frames_ - position_) * frame_bytes_);
    const std::size_t count =
        source_->read_at(data_offset_ + position_ * frame_bytes_, std::span(piece_).first(wanted));
    pending_ = decoder_->decode(ByteView(piece_).first(count)).value_or(Block{});
    position_ += pending_.frames;
    at_end_ = pending_.frames == 0;
    if (at_end_ && (cut_short_ || position_ < frames_))
      reporter_.cut_short(static_cast<double>(position_) /
                          static_cast<double>(description_.sample_rate_hz));
  }

  std::shared_ptr<ByteSource> source_;
  Reporter reporter_;
  std::unique_ptr<Decoder> decoder_;
  std::uint64_t data_offset_;
  std::size_t frame_bytes_;
  std::uint64_t frames_;
  Bytes piece_;
  Block pending_;
  std::uint64_t position_ = 0;
  bool cut_short_ = false;
  bool at_end_ = false;
};

}  // namespace

std::unique_ptr<Reader> open_plain_wave(const std::shared_ptr<ByteSource>& source,
                                        const ReadOptions& options) {
  const Bytes first_bytes = source->read_up_to(0, 12);
  const std::string_view head = as_text(first_bytes);
  if (!(head.starts_with("RIFF") || head.starts_with("RF64") || head.starts_with("BW64")) ||
      (head.size() == 12 && !head.ends_with("WAVE")))
    return nullptr;
  const std::vector<Chunk> chunks = chunks_of(*source, riff_framing);
  const auto declared = std::ranges::find(chunks, "fmt ", &Chunk::id);
  const auto data = std::ranges::find(chunks, "data", &Chunk::id);
  const auto format =
      declared != chunks.end() ? plain_wave_format(declared->payload()) : std::nullopt;
  if (declared == chunks.end() || data == chunks.end())
    fail_malformed("its headers are cut short or damaged (it has no {} chunk)",
                   declared == chunks.end() ? "fmt" : "data");
  if (!format) return nullptr;
  return std::make_unique<WaveReader>(source, chunks, *data, *format, options);
}

}  // namespace periphon::codecs

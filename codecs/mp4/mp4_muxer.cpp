#include "codecs/output_file.hpp"
#include "mp4/level_boxes.hpp"
#include "opus/cover_art.hpp"
#include "opus/opus_muxer.hpp"

namespace periphon::codecs {
namespace {

constexpr std::size_t packets_per_chunk = 25;
constexpr std::uint32_t version_1 = 1U << 24;

ByteWriter fields() { return ByteWriter(Endian::big); }

Bytes box(std::string_view type, const ByteWriter& own_fields,
          std::initializer_list<Bytes> children = {}) {
  ByteWriter payload = own_fields;
  for (const Bytes& child : children) payload.bytes(child);
  return fields().u32(8 + payload.written().size()).text(type).bytes(payload.written()).written();
}

Bytes container(std::string_view type, std::initializer_list<Bytes> children) {
  return box(type, fields(), children);
}

Bytes identity_transform() {
  return fields().u32(0x10000).zeros(12).u32(0x10000).zeros(12).u32(0x40000000).written();
}

Bytes handler(std::string_view type) { return box("hdlr", fields().zeros(8).text(type).zeros(13)); }

Bytes sa3d(std::size_t channels) {
  const FieldShape shape = field_shape(channels).value_or(FieldShape{});
  ByteWriter out =
      fields().u8(0).u8(shape.head_locked ? 0x80 : 0).u32(shape.order).u8(0).u8(0).u32(channels);
  for (std::size_t channel = 0; channel < channels; ++channel) out.u32(channel);
  return box("SA3D", out);
}

Bytes tag_list(const Tags& tags) {
  ByteWriter items = fields();
  for (const auto& [name, value] : tags) {
    if (const auto art = name == cover_art_tag ? cover_art_in(value) : std::nullopt;
        art && (art->mime_type == "image/png" || art->mime_type == "image/jpeg")) {
      const unsigned kind = art->mime_type == "image/png" ? mp4_png_kind : mp4_jpeg_kind;
      items.bytes(container("covr", {box("data", fields().u32(kind).u32(0).bytes(art->picture))}));
      continue;
    }
    const Bytes data = box("data", fields().u32(1).u32(0).text(value));
    Bytes item = container("----", {box("mean", fields().u32(0).text("com.apple.iTunes")),
                                    box("name", fields().u32(0).text(name)), data});
    for (const auto& [type, known] : mp4_tag_names) {
      if (name == known) item = container(type, {data});
    }
    items.bytes(item);
  }
  return container("udta", {box("meta", fields().u32(0), {handler("mdir"), box("ilst", items)})});
}

struct WrittenTrack {
  OpusHead head;
  Bytes chunk = {};
  std::size_t packets = 0;
  ByteWriter sizes = fields();
  ByteWriter offsets = fields();
};

Bytes sample_table(const WrittenTrack& track, bool head_locked, std::uint64_t media_frames) {
  ByteWriter dops = fields().u8(0);
  write_opus_fields(track.head, dops);
  const Bytes entry = box(
      "Opus",
      fields()
          .zeros(6)
          .u16(1)
          .zeros(8)
          .u16(track.head.channels)
          .u16(16)
          .zeros(4)
          .u32(opus_rate_hz << 16),
      {box("dOps", dops), head_locked ? box("SAND", fields().u8(0)) : sa3d(track.head.channels)});
  const std::size_t whole = track.packets - 1;
  ByteWriter durations = fields().u32(0).u32(whole > 0 ? 2 : 1);
  if (whole > 0) durations.u32(whole).u32(written_packet_frames);
  durations.u32(1).u32(media_frames - whole * written_packet_frames);  // Without its padding.
  const std::size_t chunks = whole / packets_per_chunk + 1;
  ByteWriter chunk_runs = fields().u32(0).u32(chunks > 1 ? 2 : 1);
  if (chunks > 1) chunk_runs.u32(1).u32(packets_per_chunk).u32(1);
  chunk_runs.u32(chunks).u32(whole % packets_per_chunk + 1).u32(1);
  return container("stbl",
                   {box("stsd", fields().u32(0).u32(1), {entry}), box("stts", durations),
                    box("stsc", chunk_runs),
                    box("stsz", fields().u32(0).u32(0).u32(track.packets), {track.sizes.written()}),
                    box("co64", fields().u32(0).u32(chunks), {track.offsets.written()}),
                    // Four packets of pre-roll: 80 ms.
                    box("sgpd", fields().u32(version_1).text("roll").u32(2).u32(1).i16(-4)),
                    box("sbgp", fields().u32(0).text("roll").u32(1).u32(track.packets).u32(1))});
}

Bytes track_box(const WrittenTrack& track, std::size_t id, std::uint64_t frames,
                const Bytes& user_data) {
  const auto pre_skip = static_cast<std::uint64_t>(track.head.pre_skip_frames);
  constexpr unsigned undetermined_language = 0x55C4;
  return container(
      "trak",
      {box("tkhd", fields()
                       .u32(version_1 | 3)
                       .zeros(16)
                       .u32(id)
                       .u32(0)
                       .u64(frames)
                       .zeros(12)
                       .u16(0x100)
                       .u16(0)
                       .bytes(identity_transform())
                       .zeros(8)),
       container("edts", {box("elst", fields().u32(version_1).u32(1).u64(frames).u64(pre_skip).u32(
                                          0x10000))}),
       container("mdia",
                 {box("mdhd", fields()
                                  .u32(version_1)
                                  .zeros(16)
                                  .u32(opus_rate_hz)
                                  .u64(pre_skip + frames)
                                  .u16(undetermined_language)
                                  .u16(0)),
                  handler("soun"),
                  container("minf", {box("smhd", fields().zeros(8)),
                                     container("dinf", {box("dref", fields().u32(0).u32(1),
                                                            {box("url ", fields().u32(1))})}),
                                     sample_table(track, id == 2, pre_skip + frames)})}),
       user_data});
}

class Mp4Muxer final : public OpusMuxer {
 public:
  Mp4Muxer(const std::filesystem::path& path, std::vector<OpusHead> heads, Tags tags)
      : file_(path), tags_(std::move(tags)) {
    for (OpusHead& head : heads) tracks_.push_back({std::move(head)});
    file_.append(box("ftyp", fields().text("isom").u32(0).text("isomiso2mp41Opus")));
    mdat_offset_ = file_.size();
    file_.append(fields().u32(1).text("mdat").u64(0).written());
  }

  void write(std::size_t index, ByteView packet) override {
    WrittenTrack& track = tracks_[index];
    track.chunk.insert(track.chunk.end(), packet.begin(), packet.end());
    track.sizes.u32(packet.size());
    if (++track.packets % packets_per_chunk == 0) flush(track);
  }

  void finish(std::int64_t frames, const WrittenLoudness& measured) override {
    const std::optional<MeasuredLoudness>& loudness = measured.binaural;
    const auto length = static_cast<std::uint64_t>(frames);
    for (WrittenTrack& track : tracks_) flush(track);
    file_.overwrite(mdat_offset_ + 8, fields().u64(file_.size() - mdat_offset_).written());
    ByteWriter movie = fields().bytes(box("mvhd", fields()
                                                      .u32(version_1)
                                                      .zeros(16)
                                                      .u32(opus_rate_hz)
                                                      .u64(length)
                                                      .u32(0x10000)
                                                      .u16(0x100)
                                                      .zeros(10)
                                                      .bytes(identity_transform())
                                                      .zeros(24)
                                                      .u32(tracks_.size() + 1)));
    const Bytes user_data =
        loudness
            ? container("udta",
                        {container("ludt", {box("tlou", fields().bytes(tlou_payload(*loudness)))})})
            : Bytes{};
    for (std::size_t index = 0; index < tracks_.size(); ++index)
      movie.bytes(track_box(tracks_[index], index + 1, length, index == 0 ? user_data : Bytes{}));
    file_.append(box("moov", movie, {tag_list(tags_)}));
    file_.commit();
  }

 private:
  void flush(WrittenTrack& track) {
    if (track.chunk.empty()) return;
    track.offsets.u64(file_.size());
    file_.append(track.chunk);
    track.chunk.clear();
  }

  OutputFile file_;
  Tags tags_;
  std::vector<WrittenTrack> tracks_;
  std::uint64_t mdat_offset_ = 0;
};

}  // namespace

std::unique_ptr<OpusMuxer> make_mp4_muxer(const std::filesystem::path& path,
                                          std::vector<OpusHead> heads, const Tags& tags) {
  return std::make_unique<Mp4Muxer>(path, std::move(heads), tags);
}

}  // namespace periphon::codecs

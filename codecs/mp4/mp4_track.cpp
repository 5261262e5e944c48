#include "mp4/mp4_track.hpp"

#include "iamf/media.hpp"
#include "mp4/level_boxes.hpp"
#include "mp4/sample_index.hpp"
#include "mp4/track_metadata.hpp"
#include "track/track.hpp"

namespace periphon::codecs {
namespace {

constexpr std::uint64_t pcm_packet_bytes = 32 << 10;
constexpr std::uint64_t max_packet_bytes = 64 << 20;

void check_packet_size(std::uint64_t bytes) {
  if (bytes > max_packet_bytes)
    fail("it declares a packet of {} bytes, and the limit is {} MB; encode it again", bytes,
         max_packet_bytes >> 20);
}

/// From an mvhd or mdhd box.
std::uint32_t read_timescale(const Box& box) {
  Fields fields(box, 32);
  fields.skip(2 * fields.time_width());
  const std::uint32_t timescale = fields.u32();
  if (timescale == 0) fail_malformed("its {} box has a timescale of 0", box.type);
  return timescale;
}

/// Between a track's ticks and its frames, counted from its first sample.
struct Clock {
  std::uint32_t timescale;
  std::size_t rate_hz;
  std::int64_t first_tick;

  std::int64_t frame_at(std::int64_t tick) const {
    return rescale(tick - first_tick, timescale, rate_hz);
  }
  std::int64_t tick_at(std::int64_t frame) const {
    return first_tick + rescale(frame, rate_hz, timescale);
  }
};

class Mp4Packets final : public PacketSource {
 public:
  Mp4Packets(ByteSource& source, std::unique_ptr<SampleIndex> index, Clock clock, bool pcm,
             Reporter reporter)
      : source_(source),
        index_(std::move(index)),
        clock_(clock),
        pcm_(pcm),
        reporter_(std::move(reporter)) {}

  std::optional<Packet> next() override {
    if (run_.count == 0) run_ = index_->next().value_or(Run{});
    if (run_.count == 0) return std::nullopt;
    check_packet_size(run_.sample_bytes);
    if (run_.sample_bytes == 0 && run_.count > 1) fail_malformed("it declares a packet of 0 bytes");
    const std::uint64_t samples =
        pcm_ ? std::clamp<std::uint64_t>(pcm_packet_bytes / (run_.sample_bytes + 1), 1, run_.count)
             : 1;
    bytes_ = source_.read_up_to(run_.offset, samples * run_.sample_bytes);
    // Part of a PCM packet still plays; the warning comes with the next read.
    const std::uint64_t whole = run_.sample_bytes == 0 ? 1 : bytes_.size() / run_.sample_bytes;
    const std::int64_t start = std::max<std::int64_t>(0, clock_.frame_at(run_.time));
    if (whole == 0) {
      reporter_.cut_short(static_cast<double>(start) / static_cast<double>(clock_.rate_hz));
      return std::nullopt;
    }
    run_.drop(whole);
    Packet packet{.bytes = bytes_, .start = start, .frames = clock_.frame_at(run_.time) - start};
    // A live stream has no length to trim by. Its last packet is the short one that nothing
    // follows.
    if (std::exchange(last_frames_, packet.frames) > packet.frames && run_.count == 0 &&
        !source_.size()) {
      run_ = index_->next().value_or(Run{});
      if (run_.count == 0) packet.keep_frames = packet.frames;
    }
    return packet;
  }

  bool is_live() const override { return !source_.size(); }

  void seek(std::int64_t frame) override {
    const std::int64_t tick = clock_.tick_at(frame);
    index_->rewind_before(tick);
    do {
      run_ = index_->next().value_or(Run{});
    } while (run_.count > 0 && run_.end_time() <= tick);
    if (run_.count > 0 && tick > run_.time)
      run_.drop(static_cast<std::uint64_t>((tick - run_.time) / run_.sample_ticks));
  }

 private:
  ByteSource& source_;
  std::unique_ptr<SampleIndex> index_;
  Clock clock_;
  bool pcm_;
  Reporter reporter_;
  Run run_;
  Bytes bytes_;
  std::int64_t last_frames_ = 0;
};

std::vector<Edit> read_edits(const Box& elst, std::uint32_t movie_timescale, const Clock& clock,
                             std::int64_t media_frames, const Reporter& reporter) {
  Fields fields(elst);
  const std::size_t width = fields.time_width();
  const std::int64_t tick_frames = rescale(1, movie_timescale, clock.rate_hz);
  std::vector<Edit> edits;
  for (std::uint32_t left = fields.u32(); left > 0; --left) {
    const auto duration =
        static_cast<std::int64_t>(std::min(fields.number(width), std::uint64_t{1} << 53));
    const std::int64_t media_tick =
        width == 8 ? static_cast<std::int64_t>(fields.u64()) : fields.i32();
    const std::uint32_t rate = fields.u32();
    const std::int64_t frames = rescale(duration, movie_timescale, clock.rate_hz);
    if (media_tick < 0 || rate == 0) {
      if (duration / movie_timescale > max_silent_edit_seconds)
        fail(
            "its edit list holds over a day of silence, which is the limit; export it without the "
            "gap");
      edits.push_back({std::nullopt, frames});
      continue;
    }
    if (rate != 0x10000)
      reporter.notice(NoticeKind::not_rendered,
                      "an edit changes the speed; it is played at normal speed");
    const std::int64_t start =
        std::clamp<std::int64_t>(clock.frame_at(media_tick), 0, media_frames);
    const std::int64_t available = media_frames - start;
    // The movie's clock is coarser than the track's, which knows the last sample better. In a
    // fragmented file a duration of 0 means all of it.
    const bool to_the_end = left == 1 && (duration == 0 || frames + tick_frames > available);
    edits.push_back({start, to_the_end ? available : std::min(frames, available)});
    if (!to_the_end && frames > available)
      edits.push_back({std::nullopt, std::min(frames - available, media_frames)});
  }
  return edits;
}

/// With no edit list, FFmpeg delays the audio behind its video by overstating the first packet's
/// length. Returns by how many ticks.
std::int64_t lead_in_ticks(const Run& first, ByteView packet, std::uint32_t timescale,
                           Decoder& decoder) {
  constexpr std::int64_t longest_usual_frames = 1536;
  if (first.count != 1 ||
      rescale(first.sample_ticks, timescale, decoder.sample_rate_hz()) <= longest_usual_frames)
    return 0;
  const auto frames = static_cast<std::int64_t>(decoder.decode(packet).value_or(Block{}).frames);
  decoder.reset();
  const std::int64_t ticks =
      first.sample_ticks - rescale(frames, decoder.sample_rate_hz(), timescale);
  return frames > 0 && ticks > 1 && ticks < timescale * max_gap_seconds ? ticks : 0;
}

std::vector<Edit> edits_of(const Box& moov, const Box& trak, const Clock& clock,
                           std::int64_t media_frames, const Reporter& reporter) {
  const auto edts = trak.find("edts");
  const auto elst = edts ? edts->find("elst") : std::nullopt;
  if (!elst) return {};
  return read_edits(*elst, read_timescale(moov.require("mvhd")), clock, media_frames, reporter);
}

void set_stream(OpenTrack& track, std::unique_ptr<PacketSource> packets,
                std::unique_ptr<Decoder> decoder, std::vector<Edit> edits,
                const Reporter& reporter) {
  std::optional<std::int64_t> shift_frames;
  for (const Edit& edit : edits) {
    if (edit.media_start && !shift_frames) shift_frames = track.frames - *edit.media_start;
    track.frames = std::min(track.frames + edit.frames, std::int64_t{1} << 53);
  }
  track.stream = apply_edits(std::make_unique<Track>(std::move(packets), std::move(decoder),
                                                     reporter, shift_frames.value_or(0)),
                             track.part.to_channels.columns, std::move(edits));
}

OpenTrack open_iamf_track(const Box& moov, const TrackHeader& header,
                          std::unique_ptr<SampleIndex> index, const Run& first,
                          ByteView first_packet, const ReadOptions& options) {
  ByteSource& source = *moov.source;
  Clock clock{header.timescale, 0, first.time};
  std::int64_t stated_frames = 0;
  // Opening looks at the last unit, but a file that is cut short says so where its audio ends.
  const auto opened = std::make_shared<bool>(false);
  const Reporter once_opened{
      [opened, given = options.reporter](NoticeKind kind, const std::string& text) {
        if (*opened) given.notice(kind, text);
      },
      options.reporter.strict};
  const auto open_units = [&](std::size_t rate_hz, std::int64_t /*unit_frames*/) {
    clock.rate_hz = rate_hz;
    stated_frames = std::max<std::int64_t>(0, clock.frame_at(index->end_time()));
    return iamf::Units{
        std::make_unique<Mp4Packets>(source, std::move(index), clock, false, once_opened),
        source.size() ? std::optional(stated_frames) : std::nullopt};
  };
  iamf::Media media =
      iamf::open_samples(header.entry.iamf_configuration(), first_packet, open_units, options);
  *opened = true;
  OpenTrack track{{nullptr, media.decoder->part(), clock.rate_hz}};
  track.levels = std::move(media.levels);
  track.mixes = std::move(media.mixes);
  track.tags = std::move(media.tags);
  track.first_timestamp_seconds = static_cast<double>(first.time) / header.timescale;
  const std::int64_t end = media.end_frame.value_or(stated_frames);
  std::vector<Edit> edits = edits_of(moov, header.trak, clock, end, options.reporter);
  if (edits.empty()) edits.push_back({media.first_played_frame, end});
  // An edit restates the trim, which is not taken off again.
  for (Edit& edit : edits) {
    if (!edit.media_start) continue;
    edit.media_start = std::min(end, std::max(*edit.media_start, media.start_trim_frames));
    edit.frames = std::min(edit.frames, end - *edit.media_start);
  }
  set_stream(track, std::move(media.packets), std::move(media.decoder), std::move(edits),
             options.reporter);
  return track;
}

}  // namespace

std::optional<TrackHeader> read_track_header(const Box& trak) {
  const Box mdia = trak.require("mdia");
  Fields handler(mdia.require("hdlr"), 12);
  handler.skip(8);
  if (handler.text(4) != "soun") return std::nullopt;
  const Box tkhd = trak.require("tkhd");
  const bool enabled = (Fields(tkhd, 4).u32() & 1) != 0;
  Fields header(tkhd, 24);
  header.skip(2 * header.time_width());
  const std::uint32_t timescale = read_timescale(mdia.require("mdhd"));
  const Box stbl = mdia.require("minf").require("stbl");
  return TrackHeader{trak,    stbl,      header.u32(),
                     enabled, timescale, SampleEntry(stbl.require("stsd"), timescale)};
}

OpenTrack open_track(const Box& moov, const TrackHeader& header,
                     const std::optional<Edit>& tagged_trim, const ReadOptions& options) {
  const Reporter& reporter = options.reporter;
  ByteSource& source = *moov.source;
  const std::size_t pcm_frame_bytes = header.entry.pcm_frame_bytes();
  auto index = index_sample_table(header.stbl, pcm_frame_bytes);
  std::vector<LoudnessEntry> loudness;
  const auto read_user_data = [&](const Box& udta) { read_loudness(udta, loudness, reporter); };
  // The track's own entries replace the movie's.
  for (const Box* parent : {&moov, &header.trak}) {
    std::optional<Box> udta;
    read_optional_box(reporter, [&] { udta = parent->find("udta"); });
    if (udta && (parent != &moov || has_loudness(*udta))) read_user_data(*udta);
  }
  if (const auto mvex = moov.find("mvex"))
    index = index_fragments(std::move(index), *mvex, header.id, read_user_data);
  const Run first = index->next().value_or(Run{});
  index->rewind_before(-1);
  check_packet_size(first.sample_bytes);
  const Bytes first_packet = source.read_up_to(first.offset, first.sample_bytes);
  auto decoder =
      header.entry.is_iamf() ? nullptr : header.entry.make_decoder(first_packet, options.for_each);
  if (first.count == 0 || (source.size() && first.offset >= source.size()))
    fail_malformed("it ends before its first audio");
  if (header.entry.has_other_entries())
    reporter.notice(NoticeKind::value_assumed,
                    "its audio has several sample descriptions, and only the first is used, so "
                    "later parts may be wrong or silent; save each part as a file of its own");
  if (!decoder)
    return open_iamf_track(moov, header, std::move(index), first, first_packet, options);

  OpenTrack track{{nullptr, decoder->part(), decoder->sample_rate_hz()}};
  track.part.labels = header.entry.labels(track.part, reporter);
  track.levels.loudness = std::move(loudness);
  read_track_metadata(moov, header, track, reporter);
  const auto edts = header.trak.find("edts");
  const std::int64_t lead_ticks =
      !edts && moov.find("mvex") && pcm_frame_bytes == 0
          ? lead_in_ticks(first, first_packet, header.timescale, *decoder)
          : 0;
  const Clock clock{header.timescale, track.sample_rate_hz, first.time + lead_ticks};
  track.first_timestamp_seconds = static_cast<double>(first.time) / header.timescale;
  const std::int64_t media_frames = std::max<std::int64_t>(0, clock.frame_at(index->end_time()));
  std::vector<Edit> edits = edits_of(moov, header.trak, clock, media_frames, reporter);
  if (edits.empty()) {
    const Edit trim = tagged_trim.value_or(Edit{header.entry.priming_frames(), media_frames});
    const std::int64_t priming = std::min(trim.media_start.value_or(0), media_frames);
    if (lead_ticks > 0) edits.push_back({std::nullopt, -clock.frame_at(first.time)});
    edits.push_back({priming, std::min(trim.frames, media_frames - priming)});
  }
  set_stream(
      track,
      std::make_unique<Mp4Packets>(source, std::move(index), clock, pcm_frame_bytes != 0, reporter),
      std::move(decoder), std::move(edits), reporter);
  return track;
}

}  // namespace periphon::codecs

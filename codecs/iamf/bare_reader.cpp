// A standalone file: one IA sequence, or several one after another.

#include <utility>

#include "formats.hpp"
#include "iamf/media.hpp"
#include "iamf/unit_finder.hpp"
#include "track/chain_reader.hpp"
#include "track/edits.hpp"
#include "track/stream_reader.hpp"

namespace periphon::codecs {
namespace iamf {
namespace {

using Found = UnitFinder::Found;

constexpr std::int64_t units_per_mark = 64;

struct Mark {
  std::int64_t unit;
  std::uint64_t offset;
  std::uint64_t unit_bytes = 0;  ///< If the units up to the next mark were not looked at.
};

struct Sequence {
  PlayedMix mix;
  std::vector<Mark> marks = {};  ///< Also at the first unit after any damage.
  std::int64_t units = 0;
  bool cut_short = false;
  std::optional<std::uint64_t> next_offset = std::nullopt;
};

Bytes descriptors_at(ByteSource& source, std::uint64_t offset) {
  UnitFinder file(source, {});
  std::size_t size = 0;
  for (bool has_mix = false;;) {
    const auto header = file.header_at(offset + size);
    if (!header || (header->type >= parameter_block_obu && header->type <= last_numbered_frame) ||
        (has_mix && header->type == sequence_header_obu && !header->redundant))
      return source.read_up_to(offset, size);
    has_mix = has_mix || header->type == mix_presentation_obu;
    size += header->size_bytes;
    if (size > max_descriptor_bytes)
      fail("its descriptors take over {} MB, which is the limit; export fewer mixes",
           max_descriptor_bytes >> 20);
  }
}

/// PCM's units are all of one size, and too many bytes to step through. Anything else that lay on
/// the way would move the unit that it lands on.
bool repeats_until_next_mark(UnitFinder& finder, std::uint64_t offset, std::uint64_t unit_bytes) {
  const std::uint64_t last = offset + (units_per_mark - 1) * unit_bytes;
  const auto [found, end] = finder.unit_at(last);
  return found == Found::unit && end - last == unit_bytes;
}

void index_units(ByteSource& source, std::uint64_t first_offset, Sequence& sequence) {
  UnitFinder finder(source, sequence.mix.substreams);
  std::int64_t& units = sequence.units;
  sequence.marks.push_back({0, first_offset});
  std::uint64_t unit_bytes = 0;
  for (std::uint64_t offset = first_offset;;) {
    if (units - sequence.marks.back().unit == units_per_mark) {
      sequence.marks.push_back({units, offset});
      if (sequence.mix.codec().codec == "ipcm" &&
          repeats_until_next_mark(finder, offset, unit_bytes)) {
        sequence.marks.back().unit_bytes = unit_bytes;
        offset += units_per_mark * unit_bytes;
        units += units_per_mark;
        continue;
      }
    }
    const auto [found, end] = finder.unit_at(offset);
    if (found == Found::unit) {
      unit_bytes = end - std::exchange(offset, end);
      ++units;
      continue;
    }
    if (found == Found::next_sequence) sequence.next_offset = end;
    if (found == Found::next_sequence || found == Found::end_of_file) return;
    const auto resumed = finder.find_after_damage(offset);
    sequence.cut_short = !resumed;
    if (!resumed) return;
    // Nothing counts the units, so the number lost is judged by their usual size.
    const std::uint64_t usual_bytes =
        units > 0 ? (offset - first_offset) / static_cast<std::uint64_t>(units) + 1
                  : *resumed - offset;
    units += std::max<std::int64_t>(
        1, static_cast<std::int64_t>((*resumed - offset + usual_bytes / 2) / usual_bytes));
    sequence.marks.push_back({units, offset = *resumed});
  }
}

Sequence read_sequence(ByteSource& source, std::uint64_t offset, ReadOptions options) {
  const Bytes obus = descriptors_at(source, offset);
  const Descriptors descriptors = read_descriptors(obus);
  if (offset > 0 && options.mix &&
      std::ranges::count(descriptors.mixes, *options.mix, &Mix::id) == 0) {
    options.reporter.notice(
        NoticeKind::value_assumed,
        fmt::format("a later sequence has no mix {}, and plays its default", *options.mix));
    options.mix.reset();
  }
  Sequence sequence{choose_mix(descriptors, options)};
  index_units(source, offset + obus.size(), sequence);
  return sequence;
}

class BareUnits final : public PacketSource {
 public:
  BareUnits(ByteSource& source, std::shared_ptr<const Sequence> sequence, std::int64_t unit_frames)
      : sequence_(std::move(sequence)),
        finder_(source, sequence_->mix.substreams),
        unit_frames_(unit_frames),
        next_(sequence_->marks.front()) {}

  std::optional<Packet> next() override {
    for (bool follows_loss = false; next_.unit < sequence_->units; follows_loss = true) {
      const Mark at = next_;
      if (const auto [found, end] = finder_.unit_at(at.offset); found == Found::unit) {
        next_ = {at.unit + 1, end};
        return Packet{.bytes = finder_.bytes_at(at.offset, end - at.offset),
                      .start = at.unit * unit_frames_,
                      .follows_loss = follows_loss};
      }
      const auto resumed = std::ranges::upper_bound(sequence_->marks, at.offset, {}, &Mark::offset);
      if (resumed == sequence_->marks.end()) break;
      const std::uint64_t unit_bytes = (resumed - 1)->unit_bytes;
      next_ = unit_bytes > 0 && at.offset + unit_bytes < resumed->offset
                  ? Mark{at.unit + 1, at.offset + unit_bytes}
                  : *resumed;
    }
    return std::nullopt;
  }

  void seek(std::int64_t frame) override {
    const std::int64_t unit = std::max<std::int64_t>(0, frame / unit_frames_);
    next_ = *(std::ranges::upper_bound(sequence_->marks, unit, {}, &Mark::unit) - 1);
    for (UnitFinder::Result at{};
         next_.unit < unit && (at = finder_.unit_at(next_.offset)).found == Found::unit;)
      next_ = {next_.unit + 1, at.end};
  }

 private:
  std::shared_ptr<const Sequence> sequence_;
  UnitFinder finder_;
  std::int64_t unit_frames_;
  Mark next_;
};

class SequenceReader final : public StreamReader {
 public:
  SequenceReader(std::shared_ptr<ByteSource> source,
                 const std::shared_ptr<const Sequence>& sequence, const ReadOptions& options)
      : source_(std::move(source)) {
    BareUnits first_units(*source_, sequence, 1);
    const auto first = first_units.next();
    if (!first) fail_malformed("it ends before its first audio");
    Media media = open_media(
        sequence->mix, first->bytes,
        [&](std::size_t /*sample_rate_hz*/, std::int64_t unit_frames) {
          return Units{std::make_unique<BareUnits>(*source_, sequence, unit_frames),
                       sequence->units * unit_frames};
        },
        options);
    const std::int64_t start = media.first_played_frame;
    const std::int64_t frames = media.end_frame.value_or(0) - start;
    if (frames <= 0) fail_malformed("its trims leave no audio");
    const Part part = media.decoder->part();
    description_.container = "IAMF";
    description_.sample_rate_hz = media.decoder->sample_rate_hz();
    description_.frames = frames;
    description_.parts = {part};
    description_.tracks = {
        {1, part.codec, part.to_channels.rows, part.labels.convention ? "ambisonic" : "", true}};
    description_.levels = std::move(media.levels);
    description_.tags = std::move(media.tags);
    description_.mixes = std::move(media.mixes);
    if (sequence->cut_short)
      options.reporter.cut_short(static_cast<double>(frames) /
                                 static_cast<double>(description_.sample_rate_hz));
    stream_ =
        apply_edits(std::make_unique<Track>(std::move(media.packets), std::move(media.decoder),
                                            options.reporter, -start),
                    part.to_channels.columns, {{start, frames}});
  }

 private:
  std::shared_ptr<ByteSource> source_;
};

}  // namespace
}  // namespace iamf

std::unique_ptr<Reader> open_iamf(const std::shared_ptr<ByteSource>& source,
                                  const ReadOptions& options) {
  std::vector<OpenLink> links;
  for (std::optional<std::uint64_t> offset = 0; offset && links.size() <= max_chain_links;) {
    std::shared_ptr<const iamf::Sequence> sequence;
    try {
      sequence = std::make_shared<iamf::Sequence>(iamf::read_sequence(*source, *offset, options));
    } catch (const FileError& error) {
      if (links.empty()) throw;
      options.reporter.damage(
          fmt::format("its sequence {} cannot be read ({})", links.size() + 1, error.what()),
          "played up to there", NoticeKind::cut_short);
      break;
    }
    offset = sequence->next_offset;
    if (sequence->units == 0 && offset) continue;
    links.emplace_back([source, sequence](const ReadOptions& given) {
      return std::make_unique<iamf::SequenceReader>(source, sequence, given);
    });
  }
  return open_chain(std::move(links), options);
}

}  // namespace periphon::codecs

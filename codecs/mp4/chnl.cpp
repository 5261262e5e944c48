#include "mp4/chnl.hpp"

#include "io/bit_reader.hpp"
#include "mp4/cicp.hpp"

namespace periphon::codecs {
namespace {

constexpr unsigned has_channels = 1;
constexpr unsigned has_objects = 2;
constexpr unsigned explicit_position = 126;

void add_position(ByteReader& fields, ChannelLayout& layout) {
  const unsigned position = fields.u8();
  std::optional<Speaker> speaker = cicp_position(position);
  if (position == explicit_position && !layout.draft) {
    const double azimuth = fields.i16();
    const double elevation = static_cast<std::int8_t>(fields.u8());
    if (std::abs(azimuth) > 360 || std::abs(elevation) > 90)
      fail("its chnl box has a loudspeaker at azimuth {}, elevation {}", azimuth, elevation);
    speaker = Speaker{azimuth, elevation};
  }
  if (!speaker) ++layout.unplaced;
  layout.speakers.push_back(speaker.value_or(Speaker{}));
}

/// The map's lowest bit is the layout's first channel.
void add_defined(std::uint64_t omitted, ChannelLayout& layout) {
  const std::vector<Speaker> whole = layout.whole_layout();
  if (whole.empty())
    fail("its chnl box names layout {}, which Periphon does not know", layout.defined_layout);
  if (omitted >> whole.size() != 0)
    fail("its chnl box omits channels that layout {} does not have", layout.defined_layout);
  for (std::size_t place = 0; place < whole.size(); ++place) {
    if ((omitted >> place & 1) != 0) continue;
    layout.speakers.push_back(whole[place]);
    layout.places.push_back(place);
  }
}

void add_objects(std::size_t count, bool first, ChannelLayout& layout) {
  layout.speakers.insert(first ? layout.speakers.begin() : layout.speakers.end(), count, Speaker{});
  layout.unplaced += count;
  if (count > 0) layout.places.clear();
}

void read_draft(ByteReader& fields, std::size_t channels, ChannelLayout& layout) {
  layout.draft = true;
  layout.form = "draft";
  layout.defined_layout = fields.u8();
  if (layout.defined_layout != 0) return add_defined(fields.u64(), layout);
  while (layout.speakers.size() < channels) add_position(fields, layout);
}

void read_version_0(ByteReader& fields, std::size_t channels, ChannelLayout& layout) {
  layout.form = "published, version 0";
  const unsigned structure = fields.u8();
  if (structure == 0 || structure > (has_channels | has_objects))
    fail("its chnl box has the undefined structure {}", structure);
  const std::size_t count_bytes = (structure & has_objects) != 0 ? 1 : 0;
  if ((structure & has_channels) != 0) {
    layout.defined_layout = fields.u8();
    if (layout.defined_layout != 0) add_defined(fields.u64(), layout);
    while (layout.defined_layout == 0 && fields.remaining() > count_bytes &&
           layout.speakers.size() < channels)
      add_position(fields, layout);
  }
  // Some editions give the objects a position each, too.
  if (const std::size_t objects = count_bytes > 0 ? fields.u8() : 0;
      layout.speakers.size() < channels)
    add_objects(objects, false, layout);
}

void read_version_1(ByteReader& fields, std::size_t channels, ChannelLayout& layout) {
  constexpr unsigned objects_first = 2;
  constexpr unsigned cicp_order = 0;
  layout.form = "published, version 1";
  BitReader bits(fields);
  const unsigned structure = bits.take(4);
  const unsigned ordering = bits.take(4);
  layout.base_channels = fields.u8();
  if ((structure & has_channels) != 0) {
    layout.defined_layout = fields.u8();
    if (layout.defined_layout != 0) {
      layout.centre_first = bits.after(4, 3) == cicp_order &&
                            !cicp_layout_centre_first(layout.defined_layout).empty();
      add_defined(bits.take(1) != 0 ? fields.u64() : 0, layout);
    } else {
      for (unsigned left = fields.u8(); left > 0; --left) add_position(fields, layout);
    }
  }
  if ((structure & has_objects) != 0 && layout.speakers.size() < channels)
    add_objects(channels - layout.speakers.size(), ordering == objects_first, layout);
}

/// FFmpeg takes any 4, 6 or 16 channels for 4.0, 5.1 or 9.1.6, and lists their positions.
bool is_ffmpeg_guess(const ChannelLayout& layout) {
  const std::vector<std::vector<unsigned>> guesses{
      {0, 1, 2, 10}, {0, 1, 2, 3, 8, 9}, {0, 1, 2, 3, 8, 9, 6, 7, 4, 5, 17, 18, 20, 21, 23, 24}};
  return !layout.draft && layout.defined_layout == 0 &&
         std::ranges::any_of(guesses, [&](const std::vector<unsigned>& positions) {
           return std::ranges::equal(positions, layout.speakers, {}, cicp_position);
         });
}

template <class Read>
ChannelLayout read_exactly(const Box& box, std::size_t channels, Read read) {
  Fields fields(box);
  fields.skip(4);
  ChannelLayout layout;
  read(fields, channels, layout);
  if (fields.remaining() > 0) fail("its chnl box is longer than its fields");
  if (layout.speakers.size() != channels)
    fail("its chnl box describes {} channels, but the track has {}", layout.speakers.size(),
         channels);
  return layout;
}

}  // namespace

std::vector<Speaker> ChannelLayout::whole_layout() const {
  return centre_first ? cicp_layout_centre_first(defined_layout) : cicp_layout(defined_layout);
}

bool ChannelLayout::partial() const {
  return defined_layout == 0 ||
         (!places.empty() && places.size() < cicp_layout(defined_layout).size());
}

ChannelLayout parse_chnl(const Box& box, std::size_t channels) {
  Fields start(box, 5);
  const unsigned version = start.u32() >> 24;
  if (version > 1) fail("its chnl box has version {}, which Periphon does not know", version);
  if (version == 1) return read_exactly(box, channels, read_version_1);
  const unsigned first = start.u8();
  if (first == 0 || first > (has_channels | has_objects))
    return read_exactly(box, channels, read_draft);
  try {
    return read_exactly(box, channels, read_draft);
  } catch (const FileError&) {
    return read_exactly(box, channels, read_version_0);
  }
}

bool is_mono_or_stereo(const std::vector<Speaker>& speakers) {
  return speakers == cicp_layout(1) || speakers == cicp_layout(2);
}

Labels speaker_labels(const std::vector<Speaker>& speakers, std::string evidence) {
  Labels labels;
  if (is_mono_or_stereo(speakers)) return labels;
  for (const unsigned mask : {0x7U, 0x37U, 0x3FU, 0x70FU, 0x63FU}) {
    const auto wave = labels_from_mask(speakers.size(), mask, "").speakers;
    const auto same = [](const Speaker& a, const Speaker& b) {
      return a == b || (a.low_frequency && b.low_frequency);
    };
    if (std::equal(wave.begin(), wave.end(), speakers.begin(), speakers.end(), same))
      labels.wave_mask = mask;
  }
  labels.speakers = speakers;
  labels.evidence = std::move(evidence);
  return labels;
}

void apply_layout(const ChannelLayout& layout, Part& part, const Reporter& reporter) {
  constexpr double tolerance_degrees = 46;
  const std::size_t channels = layout.speakers.size();
  if (const auto decoded =
          match_speakers(layout.speakers, part.labels.speakers, tolerance_degrees)) {
    Matrix reorder(channels, channels);
    for (std::size_t row = 0; row < channels; ++row) reorder(row, (*decoded)[row]) = 1;
    part.to_channels = reorder * part.to_channels;
  } else if (!layout.centre_first && layout.places.size() > 2 &&
             std::count(layout.places.begin(), layout.places.end(), 2) > 0) {
    reporter.notice(NoticeKind::format_assumed,
                    advise("its chnl box names layout {}, which is read left, right, centre, as in "
                           "MPEG-H; if the centre comes first in "
                           "this file, give --channel-map (2,0,1,4,5,3 for 5.1)",
                           layout.defined_layout));
  }
  if (layout.unplaced > 0)
    reporter.notice(
        NoticeKind::value_assumed,
        fmt::format(
            "its chnl box gives no position for {} of its channels; they are played in front",
            layout.unplaced));
  part.labels = speaker_labels(layout.speakers, fmt::format("its chnl box ({})", layout.form));
  part.labels.deliberate = !is_ffmpeg_guess(layout);
}

}  // namespace periphon::codecs

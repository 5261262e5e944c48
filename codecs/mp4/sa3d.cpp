#include "mp4/sa3d.hpp"

#include "io/byte_reader.hpp"

namespace periphon::codecs {

Labels parse_sa3d(ByteView payload, std::size_t channels, const Reporter& reporter) {
  ByteReader fields(payload, Endian::big, "its SA3D box");
  const unsigned version = fields.u8();
  const unsigned flag_and_type = fields.u8();
  const std::size_t order = fields.u32();
  const unsigned ordering = fields.u8();
  const unsigned normalisation = fields.u8();
  const std::size_t declared_channels = fields.u32();
  for (const auto& [value, name] : {std::pair{version, "version"},
                                    {flag_and_type & 0x7F, "ambisonic type"},
                                    {ordering, "channel ordering"},
                                    {normalisation, "normalisation"}}) {
    if (value != 0)
      fail("its SA3D box has the undefined {} {}; say what it holds with --input-format", name,
           value);
  }
  const bool flagged = (flag_and_type & 0x80) != 0;
  const auto shape = field_shape(channels);
  const bool fits = shape && shape->order == order && (shape->head_locked || !flagged) &&
                    (declared_channels == channels || declared_channels == shape->field_channels());
  if (!fits) {
    fail(
        "its SA3D box declares order {}{} in {} channels, but the track has {} channels; tag it "
        "again, "
        "or say what it holds with --input-format",
        order, flagged ? " with head-locked stereo" : "", declared_channels, channels);
  }
  if (shape->head_locked && !flagged) {
    reporter.notice(
        NoticeKind::format_assumed,
        "its SA3D box lacks the head-locked flag; the two extra channels are taken as head-locked "
        "stereo");
  }

  Labels labels;
  labels.convention = Convention::ambix;
  labels.evidence = "its SA3D box";
  for (std::size_t channel = 0; channel < channels; ++channel) {
    labels.channel_map.push_back(channel < declared_channels ? fields.u32() : channel);
  }
  if (labels.channel_map == std::vector<std::size_t>{0, 2, 3, 1}) {
    // The specification's own example gives this map, against its prose, for such a track.
    labels.channel_map = {0, 3, 1, 2};
    reporter.notice(NoticeKind::format_assumed,
                    advise("its SA3D channel map 0,2,3,1 is taken to mean a W,X,Y,Z track; "
                           "--channel-map 0,2,3,1 reads it as W,Z,X,Y"));
  }
  return labels;
}

}  // namespace periphon::codecs

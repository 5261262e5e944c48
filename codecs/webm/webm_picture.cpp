#include <limits>

#include "codecs/letter_case.hpp"
#include "picture/spherical.hpp"
#include "webm/webm_walker.hpp"

namespace periphon::codecs {
namespace {

/// The first video track, its tags, and the times of its first and last frames.
struct VideoSurvey final : webm::Callback {
  explicit VideoSurvey(ByteSource& source) {
    WebmWalker walker(std::shared_ptr<ByteSource>(std::shared_ptr<void>(), &source));
    step_through(walker);
    // The sound may go on long after the last frame, so each look goes twice as far back.
    reads_blocks = true;
    for (std::size_t back = 1; first_ticks != no_ticks && !found_last && back < 2 * clusters.size();
         back *= 2) {
      walker.go_to(clusters[clusters.size() - std::min(back, clusters.size())]);
      walker.walk(*this);
    }
  }

  /// From cluster to cluster, since tags may come after them.
  void step_through(WebmWalker& walker) {
    using Stop = WebmWalker::Stop;
    for (Stop stop = walker.walk(*this);
         (stop == Stop::skipped_damage || stop == Stop::paused) && (track || clusters.empty());
         stop = walker.walk(*this)) {
      if (stop == Stop::paused) walker.go_to(std::min(cluster_end, walker.size()));
    }
  }

  webm::Status OnElementBegin(const webm::ElementMetadata& metadata,
                              webm::Action* action) override {
    constexpr std::uint64_t max_header_bytes = 4 << 20;
    const bool describes_video = metadata.id == webm::Id::kVideo ||
                                 metadata.id == webm::Id::kTracks ||
                                 metadata.id == webm::Id::kTrackEntry;
    if (metadata.id == webm::Id::kTrackType)
      track_type_offset = metadata.position + metadata.header_size + metadata.size - 1;
    *action = is_needed(metadata) || (describes_video && metadata.size <= max_header_bytes)
                  ? webm::Action::kRead
                  : webm::Action::kSkip;
    return done;
  }
  webm::Status OnInfo(const webm::ElementMetadata& /*metadata*/, const webm::Info& info) override {
    tick_seconds = static_cast<double>(info.timecode_scale.value()) * 1e-9;
    return done;
  }
  webm::Status OnTrackEntry(const webm::ElementMetadata& /*metadata*/,
                            const webm::TrackEntry& entry) override {
    if (entry.track_type.value() == webm::TrackType::kVideo && !track) track = entry;
    if (entry.track_type.value() == webm::TrackType::kAudio)
      sound_type_offsets.push_back(track_type_offset);
    return done;
  }
  webm::Status OnTag(const webm::ElementMetadata& /*metadata*/, const webm::Tag& tag) override {
    for (const auto& entry : tag.tags) {
      // FFmpeg writes the name with an underscore if it was given a space.
      const std::string name = lower_case(entry.value().name.value());
      if (v1_xml.empty() && (name == "spherical-video" || name == "spherical_video"))
        v1_xml = entry.value().string.value();
    }
    return done;
  }
  webm::Status OnClusterBegin(const webm::ElementMetadata& metadata, const webm::Cluster& cluster,
                              webm::Action* action) override {
    if (!reads_blocks) clusters.push_back(metadata.position);
    cluster_ticks = ticks_of(cluster);
    const bool reads = reads_blocks || (track && first_ticks == no_ticks);
    *action = reads ? webm::Action::kRead : webm::Action::kSkip;
    if (reads || metadata.size == webm::kUnknownElementSize) return done;
    cluster_end = metadata.position + metadata.header_size + metadata.size;
    return webm::Status(webm::Status::kWouldBlock);
  }
  webm::Status OnSimpleBlockBegin(const webm::ElementMetadata& /*metadata*/,
                                  const webm::SimpleBlock& block, webm::Action* action) override {
    return note_frame(block, action);
  }
  webm::Status OnBlockBegin(const webm::ElementMetadata& /*metadata*/, const webm::Block& block,
                            webm::Action* action) override {
    return note_frame(block, action);
  }
  webm::Status note_frame(const webm::Block& block, webm::Action* action) {
    if (track && block.track_number == track->track_number.value()) {
      first_ticks = std::min(first_ticks, cluster_ticks + block.timecode);
      found_last = reads_blocks;
      last_ticks = std::max(last_ticks, cluster_ticks + block.timecode);
    }
    *action = webm::Action::kSkip;
    return done;
  }

  static constexpr std::int64_t no_ticks = std::numeric_limits<std::int64_t>::max();
  const webm::Status done{webm::Status::kOkCompleted};
  std::optional<webm::TrackEntry> track;
  std::string v1_xml;
  std::uint64_t track_type_offset = 0;
  std::vector<std::uint64_t> sound_type_offsets;
  double tick_seconds = 1e-3;
  bool reads_blocks = false;
  bool found_last = false;
  std::vector<std::uint64_t> clusters;
  std::uint64_t cluster_end = 0;
  std::int64_t cluster_ticks = 0;
  std::int64_t first_ticks = no_ticks;
  std::int64_t last_ticks = 0;
};

void read_matroska_stereo_mode(const webm::Video& video, Picture& picture) {
  using enum webm::StereoMode;
  constexpr auto mesh_for_each_eye = static_cast<webm::StereoMode>(15);
  if (!video.stereo_mode.is_present()) return;
  const webm::StereoMode mode = video.stereo_mode.value();
  const bool side_by_side = mode == kSideBySideLeftFirst || mode == kSideBySideRightFirst;
  const bool stacked = mode == kTopBottomLeftFirst || mode == kTopBottomRightFirst;
  if (!side_by_side && !stacked && mode != kMono && mode != mesh_for_each_eye)
    fail("it has the stereo mode {}, which Periphon cannot show", static_cast<std::uint64_t>(mode));
  picture.packing = side_by_side ? Picture::Packing::left_right
                    : stacked    ? Picture::Packing::top_bottom
                                 : Picture::Packing::mono;
  picture.right_eye_first = mode == kSideBySideRightFirst || mode == kTopBottomRightFirst;
  picture.states_packing = true;
}

void read_matroska_projection(const webm::Projection& projection, Picture& picture) {
  constexpr std::array boxes{"", "equi", "cbmp", "mshp"};
  constexpr std::size_t equi_bytes = 20;
  const auto type = static_cast<std::uint64_t>(projection.type.value());
  if (type >= boxes.size())
    fail("it has the projection type {}, which Periphon does not know", type);
  Bytes payload = projection.projection_private.value();
  if (type != 3 && payload.size() <= 4) payload.resize(equi_bytes);
  if (type == 0 && !picture.projection.empty()) return;  // Some writers add it unasked, beside V1.
  read_projection_box(boxes[type], payload, picture);
  picture.evidence = "Spherical Video V2";
  picture.centre_degrees = {projection.pose_yaw.value(), projection.pose_pitch.value(),
                            projection.pose_roll.value()};
}

}  // namespace

std::optional<Picture> read_webm_picture(ByteSource& source, const Reporter& reporter) {
  const VideoSurvey survey(source);
  if (!survey.track) return std::nullopt;
  const webm::Video& video = survey.track->video.value();
  Picture picture;
  picture.media_type = "video/webm";
  picture.sound_type_offsets = survey.sound_type_offsets;
  picture.width_pixels = video.pixel_width.value();
  picture.height_pixels = video.pixel_height.value();
  if (survey.first_ticks != VideoSurvey::no_ticks) {
    picture.start_seconds = static_cast<double>(survey.first_ticks) * survey.tick_seconds;
    picture.end_seconds = static_cast<double>(survey.last_ticks) * survey.tick_seconds +
                          static_cast<double>(survey.track->default_duration.value()) * 1e-9;
  }
  read_spherical_part(reporter, [&] { read_matroska_stereo_mode(video, picture); });
  // With two eyes, the display size is that of one.
  if (picture.packing == Picture::Packing::mono && video.display_height.value() > 0)
    picture.aspect = static_cast<double>(video.display_width.value()) /
                     static_cast<double>(video.display_height.value());
  if (!survey.v1_xml.empty())
    read_spherical_part(reporter, [&] { read_spherical_v1(survey.v1_xml, picture); });
  // Beside V2's Projection, the element outranks V1's word for it.
  if (video.projection.value().type.value() != webm::ProjectionType::kRectangular &&
      !survey.v1_xml.empty())
    read_spherical_part(reporter, [&] { read_matroska_stereo_mode(video, picture); });
  if (video.projection.is_present())
    read_spherical_part(reporter,
                        [&] { read_matroska_projection(video.projection.value(), picture); });
  return picture;
}

}  // namespace periphon::codecs

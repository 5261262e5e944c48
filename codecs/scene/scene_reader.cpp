#include "codecs/scene_reader.hpp"

#include <algorithm>
#include <cmath>

#include "codecs/scene_schedule.hpp"
#include "mp4/cicp.hpp"
#include "scene/media_stream.hpp"

namespace periphon::codecs {
namespace {

constexpr std::size_t scene_piece_frames = 1024;
constexpr std::size_t usual_rate_hz = 48000;
constexpr double max_scene_seconds = 1e9;

/// Media on the scene's clock, mixed into some of its channels.
struct Clip {
  std::size_t media = 0;
  std::size_t object = 0;
  std::size_t first_channel = 0;
  Matrix gains;
  std::size_t file_rate_hz = 0;
  std::size_t played_rate_hz = 0;  ///< The same, times the speed.
  std::int64_t file_frames = 0;
  double seconds = 0;                         ///< Of one pass.
  std::unique_ptr<Stream> stream = nullptr;   ///< Null unless it is playing.
  std::optional<std::int64_t> position = {};  ///< The stream's, if known.
};

/// The host may change its working folder before a clip is due.
void make_paths_absolute(Scene& scene) {
  for (SceneMedia& media : scene.media) {
    for (SceneMedia::File& file : media.files) {
      std::error_code failed;
      if (auto path = std::filesystem::absolute(file.path, failed); !failed && !file.bytes)
        file.path = std::move(path);
    }
  }
}

class SceneReader final : public Reader {
 public:
  SceneReader(Scene scene, const std::vector<ObjectFeed>& feeds, const ReadOptions& options)
      : options_(options) {
    make_paths_absolute(scene);
    const auto noting_fault = [&](const auto& work) {
      try {
        work();
      } catch (const FileError& error) {
        if (scene.fault.empty()) scene.fault = error.what();
      }
    };
    // The rate must suit the widest-band source, so all are looked at before any is played.
    std::vector<std::vector<DecodedTrack>> opened(feeds.size());
    for (std::size_t index = 0; index < feeds.size(); ++index)
      noting_fault([&] { opened[index] = open_feed(scene, feeds[index], options); });
    for (std::size_t index = 0; index < feeds.size(); ++index) {
      if (!opened[index].empty())
        noting_fault([&] { add_object(scene, feeds[index], opened[index], options.reporter); });
    }
    if (scene.channels == 0 && scene.fault.empty())
      scene.fault = "has no audio sources; check that it was exported with them";
    if (description_.sample_rate_hz == 0) description_.sample_rate_hz = usual_rate_hz;
    description_.container = scene.format;
    description_.parts.emplace_back().to_channels = Matrix::identity(scene.channels);
    description_.parts.back().codec = scene.format;
    playing_ = ActiveSpans(clips_.size());
    description_.scene = std::make_shared<Scene>(std::move(scene));
  }

  void follow(const std::shared_ptr<MediaStarts>& starts, const ChannelSharing& sharing) override {
    starts_ = starts;
    sharing_ = sharing;
    samples_.reserve(sharing.channels, scene_piece_frames);
    schedule();
    const Scene& scene = *description_.scene;
    double seconds = 0;
    for (const Clip& clip : clips_) {
      const double start = starts_->seconds[clip.media];
      seconds = std::max(seconds, (start == unbounded ? 0 : std::max(0.0, start)) + clip.seconds);
      description_.endless =
          description_.endless || start == unbounded || scene.media[clip.media].loop;
    }
    for (const SceneNode& node :
         description_.endless ? std::span(scene.nodes) : std::span<const SceneNode>())
      seconds = std::max({seconds, node.translation.seconds.back(), node.rotation.seconds.back(),
                          node.scale.seconds.back()});
    double tail_seconds = 0;
    for (const Reverb& reverb : scene.reverbs)
      tail_seconds = std::max(tail_seconds, reverb_seconds(reverb));
    if (scene.fault.empty()) description_.frames = frame_at(seconds + tail_seconds);
  }

  void run_on() override { runs_on_ = true; }

  Block read(std::size_t max_frames) override {
    const auto left = static_cast<std::size_t>(
        std::max<std::int64_t>(0, description_.frames.value_or(0) - position_));
    const std::size_t frames =
        std::min({max_frames, scene_piece_frames, runs_on_ ? max_frames : left});
    for (std::size_t channel = 0; channel < sharing_.channels; ++channel)
      std::fill_n(samples_[channel], frames, 0.0F);
    if (seen_triggers_ != starts_->triggers) schedule();
    playing_.move_to(
        {seconds_at(position_), seconds_at(position_ + static_cast<std::int64_t>(frames))},
        [this](std::size_t clip) { clips_[clip].stream.reset(); });
    for (const std::size_t clip : playing_.active()) add(clips_[clip], frames);
    position_ += static_cast<std::int64_t>(frames);
    return samples_.block(frames);
  }

  void seek(std::int64_t frame) override { position_ = frame; }

  Opening opening_of(std::size_t object, std::size_t max_frames,
                     std::size_t rate_hz) const override {
    std::vector<const Clip*> own;
    for (const Clip& clip : clips_) {
      if (clip.object == object) own.push_back(&clip);
    }
    Opening opening;
    for (const Clip* clip : own) {
      if (opening.channels == 0) opening.first_channel = clip->first_channel;
      opening.channels = clip->first_channel + clip->gains.rows - opening.first_channel;
      const double frames =
          played_seconds(*clip, *description_.scene) * static_cast<double>(rate_hz) + 1;
      opening.frames =
          std::max(opening.frames,
                   static_cast<std::size_t>(std::min(frames, static_cast<double>(max_frames))));
    }
    opening.samples.resize(opening.channels * opening.frames);
    for (const Clip* clip : own)
      mix(*clip, *open(*clip, rate_hz), opening.frames, [&](std::size_t channel) {
        return opening.samples.data() + (channel - opening.first_channel) * opening.frames;
      });
    return opening;
  }

 private:
  std::int64_t frame_at(double seconds) const {
    return std::llround(std::min(seconds, max_scene_seconds) *
                        static_cast<double>(description_.sample_rate_hz));
  }

  double seconds_at(std::int64_t frame) const {
    return static_cast<double>(frame) / static_cast<double>(description_.sample_rate_hz);
  }

  /// The tracks come without their streams.
  std::vector<DecodedTrack> open_feed(const Scene& scene, const ObjectFeed& feed,
                                      const ReadOptions& options) {
    std::vector<DecodedTrack> opened;
    for (const std::size_t index : feed.media) {
      DecodedTrack& media = opened.emplace_back(open_media(scene.media[index], options));
      media.stream.reset();
      description_.sample_rate_hz =
          std::max({description_.sample_rate_hz, media.sample_rate_hz,
                    feed.speed > 1 && media.sample_rate_hz < 44100 ? usual_rate_hz : 0});
    }
    return opened;
  }

  void add_object(Scene& scene, ObjectFeed feed, const std::vector<DecodedTrack>& opened,
                  const Reporter& reporter) {
    feed.field = feed.field || (feed.global && opened.front().part.labels.convention);
    const bool stereo = feed.global && !feed.field;
    std::vector<Clip> clips;
    std::size_t channels = 0;
    for (const DecodedTrack& media : opened) {
      const double rate_hz = static_cast<double>(media.sample_rate_hz) * feed.speed;
      const auto played_rate_hz = static_cast<std::size_t>(std::lround(rate_hz));
      check_can_resample(played_rate_hz, description_.sample_rate_hz);
      clips.push_back(
          {feed.media[clips.size()], feed.object, scene.channels + (feed.field ? channels : 0),
           stereo ? stereo_gains_for(media.part) : gains_for(feed, media.part, reporter),
           media.sample_rate_hz, played_rate_hz, media.frames,
           static_cast<double>(media.frames) / rate_hz});
      channels = (feed.field ? channels : 0) + clips.back().gains.rows;
    }
    const auto shape = field_shape(channels);
    if (!shape && !stereo)
      fail(
          "its source {} has {} channels, which cannot be a field; give it (order + 1)^2, such as "
          "4, 9 or 16",
          scene.objects[feed.object].id, channels);
    if (scene.channels + channels > max_channels)
      fail("its sources have over {} channels; remove some", max_channels);
    const std::size_t before_ears = shape && !stereo ? shape->field_channels() : 0;
    for (std::size_t channel = 0; channel < channels; ++channel) {
      const bool ear = channel >= before_ears;
      scene.emitters.push_back({ear          ? Emitter::Kind::ear
                                : feed.field ? Emitter::Kind::component
                                             : Emitter::Kind::point,
                                feed.object, scene.channels++,
                                ear ? channel - before_ears : channel});
    }
    if (feed.field && shape)
      scene.objects[feed.object].kind += fmt::format(", order {}", shape->order);
    for (const Clip& clip : clips)
      scene.objects[feed.object].media_seconds.push_back(played_seconds(clip, scene));
    std::ranges::move(clips, std::back_inserter(clips_));
  }

  static double played_seconds(const Clip& clip, const Scene& scene) {
    if (scene.media[clip.media].loop) return unbounded;
    return static_cast<double>(clip.file_frames) / static_cast<double>(clip.played_rate_hz);
  }

  /// Mono goes to both ears whole, as in Web Audio, and more channels as in ITU-R BS.775.
  static Matrix stereo_gains_for(const Part& part) {
    const std::size_t channels = part.to_channels.rows;
    if (channels == 2) return part.to_channels;
    std::vector<Speaker> speakers =
        part.labels.speakers.empty() ? usual_layout(channels) : part.labels.speakers;
    speakers.resize(channels);
    Matrix mix(2, channels);
    for (std::size_t channel = 0; channel < channels; ++channel) {
      const double azimuth = speakers[channel].azimuth_degrees;
      const bool central = azimuth == 0 || std::abs(azimuth) == 180;
      const bool whole = channels == 1 || (!central && std::abs(azimuth) <= 45);
      const float gain = speakers[channel].low_frequency ? 0 : whole ? 1 : std::sqrt(0.5F);
      if (central || azimuth > 0) mix(0, channel) = gain;
      if (central || azimuth < 0) mix(1, channel) = gain;
    }
    return mix * part.to_channels;
  }

  static Matrix gains_for(const ObjectFeed& feed, const Part& part, const Reporter& reporter) {
    const std::size_t channels = part.to_channels.rows;
    if (feed.field && feed.media.size() > 1) return part.to_channels;
    Labels labels = part.labels;
    if (feed.field && !labels.convention) labels = ambisonic_labels(Convention::ambix, "the scene");
    Matrix mix(1, channels);
    if (!labels.convention) {
      std::ranges::fill(mix.gains, 1.0F / static_cast<float>(channels * feed.media.size()));
      return mix * part.to_channels;
    }
    Matrix field = interpret(channels, part.sand_channels, labels, {}, reporter).from_channels *
                   part.to_channels;
    if (!feed.field) {  // Only W.
      field.rows = 1;
      field.gains.resize(field.columns);
    }
    return field;
  }

  void schedule() {
    seen_triggers_ = starts_->triggers;
    playing_.set_all([this](std::size_t index) {
      const Clip& clip = clips_[index];
      const double start = starts_->seconds[clip.media];
      if (start != unbounded) {
        const double rounding = seconds_at(2);
        return TimeSpan{start - rounding,
                        start + played_seconds(clip, *description_.scene) + rounding};
      }
      return TimeSpan{unbounded, unbounded};
    });
  }

  std::unique_ptr<Stream> open(const Clip& clip, std::size_t rate_hz) const {
    const SceneMedia& media = description_.scene->media[clip.media];
    DecodedTrack track = open_media(media, options_);
    if (track.sample_rate_hz != clip.file_rate_hz || track.frames != clip.file_frames ||
        track.part.to_channels.columns != clip.gains.columns)
      fail("its media {} has changed since the scene was opened; play it again", media.name);
    return resample(std::move(track.stream), clip.gains.columns, clip.played_rate_hz, rate_hz);
  }

  /// Adds the clip to `row(channel)`, for each of the scene's channels that it feeds.
  template <class Row>
  static void mix(const Clip& clip, Stream& stream, std::size_t frames, Row row) {
    for (std::size_t done = 0; done < frames;) {
      const Block block = stream.read(frames - done);
      if (block.frames == 0) return;
      for (std::size_t index = 0; index < clip.gains.gains.size(); ++index) {
        const float gain = clip.gains.gains[index];
        const float* from = block[index % clip.gains.columns];
        float* to = row(clip.first_channel + index / clip.gains.columns) + done;
        for (std::size_t frame = 0; gain != 0 && frame < block.frames; ++frame)
          to[frame] += gain * from[frame];
      }
      done += block.frames;
    }
  }

  void add(Clip& clip, std::size_t frames) {
    const std::int64_t start = frame_at(starts_->seconds[clip.media]);
    const std::size_t done =
        std::min(frames, static_cast<std::size_t>(std::max<std::int64_t>(0, start - position_)));
    if (done == frames) return;
    const std::int64_t first = position_ + static_cast<std::int64_t>(done) - start;
    if (!clip.stream) {
      clip.stream = open(clip, description_.sample_rate_hz);
      clip.position.reset();
    }
    if (clip.position != first) clip.stream->seek(first);
    clip.position = first + static_cast<std::int64_t>(frames - done);
    mix(clip, *clip.stream, frames - done,
        [&](std::size_t channel) { return samples_[sharing_.carriers[channel]] + done; });
  }

  ReadOptions options_;
  std::vector<Clip> clips_;
  ActiveSpans playing_{0};
  std::uint64_t seen_triggers_ = 0;
  ChannelSharing sharing_;
  std::shared_ptr<MediaStarts> starts_;
  std::int64_t position_ = 0;
  bool runs_on_ = false;
  Samples samples_;
};

}  // namespace

std::unique_ptr<Reader> open_scene(Scene scene, const std::vector<ObjectFeed>& feeds,
                                   const ReadOptions& options) {
  return std::make_unique<SceneReader>(std::move(scene), feeds, options);
}

SceneObject free_object(std::string id, bool field) {
  SceneObject object;
  object.id = std::move(id);
  object.kind = field ? "HOA" : "Object";
  object.place = Triple{};
  object.allowed = {Range{0, 1}, Range{}};
  for (const Property axis : {Property::x, Property::y, Property::z}) {
    if (!field) object.allowed[static_cast<std::size_t>(axis)] = Range{};
  }
  return object;
}

void check_reverb(Reverb& reverb) {
  if (reverb.bands.empty() || reverb.bands.size() > 256)
    fail("reverb {} has {} frequencies; give it 1 to 256", reverb.id, reverb.bands.size());
  if (!Range{0, 2}.holds(reverb.predelay_seconds))
    fail("reverb {} has a predelay of {} s; give 0 to 2, in seconds", reverb.id,
         reverb.predelay_seconds);
  for (const Reverb::Band& band : reverb.bands) {
    if (!Range{1, 1e6}.holds(band.hz) || !Range{0.01, 20}.holds(band.rt60_seconds) ||
        !Range{-200, 40}.holds(band.dsr_db))
      fail(
          "reverb {} has an RT60 of {} s and a DSR of {} dB at {} Hz; give 0.01 to 20 s, at most "
          "40 dB, and at least 1 Hz",
          reverb.id, band.rt60_seconds, band.dsr_db, band.hz);
  }
  std::ranges::stable_sort(reverb.bands, {}, &Reverb::Band::hz);
}

double reverb_seconds(const Reverb& reverb) {
  return reverb.predelay_seconds +
         std::ranges::max(reverb.bands, {}, &Reverb::Band::rt60_seconds).rt60_seconds;
}

}  // namespace periphon::codecs

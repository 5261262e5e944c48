#include "codecs/scene_reader.hpp"

#include <algorithm>
#include <cmath>

#include "scene/media_stream.hpp"

namespace periphon::codecs {
namespace {

constexpr std::size_t scene_piece_frames = 1024;
constexpr std::size_t usual_rate_hz = 48000;
constexpr double max_scene_seconds = 1e9;

/// Media on the scene's clock, mixed into some of its channels.
struct Player {
  std::unique_ptr<Stream> stream;
  std::size_t media = 0;
  std::size_t first_channel = 0;
  Matrix gains;
  double seconds = 0;                    ///< Of one pass.
  std::optional<std::int64_t> position;  ///< The stream's, if known.
};

class SceneReader final : public Reader {
 public:
  SceneReader(Scene scene, const std::vector<ObjectFeed>& feeds, const ReadOptions& options) {
    const auto noting_fault = [&](const auto& work) {
      try {
        work();
      } catch (const FileError& error) {
        if (scene.fault.empty()) scene.fault = error.what();
      }
    };
    // The rate must suit the widest-band source, so all are opened before any is resampled.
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
    samples_.reserve(scene.channels, scene_piece_frames);
    description_.scene = std::make_shared<Scene>(std::move(scene));
  }

  void follow(const std::shared_ptr<MediaStarts>& starts) override {
    starts_ = starts;
    const Scene& scene = *description_.scene;
    double seconds = 0;
    for (const Player& player : players_) {
      const double start = starts_->seconds[player.media];
      seconds = std::max(seconds, (start == unbounded ? 0 : std::max(0.0, start)) + player.seconds);
      description_.endless =
          description_.endless || start == unbounded || scene.media[player.media].loop;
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
    for (std::size_t channel = 0; channel < description_.scene->channels; ++channel)
      std::fill_n(samples_[channel], frames, 0.0F);
    for (Player& player : players_) add(player, frames);
    position_ += static_cast<std::int64_t>(frames);
    return samples_.block(frames);
  }

  void seek(std::int64_t frame) override { position_ = frame; }

 private:
  std::int64_t frame_at(double seconds) const {
    return std::llround(std::min(seconds, max_scene_seconds) *
                        static_cast<double>(description_.sample_rate_hz));
  }

  std::vector<DecodedTrack> open_feed(const Scene& scene, const ObjectFeed& feed,
                                      const ReadOptions& options) {
    std::vector<DecodedTrack> opened;
    for (const std::size_t index : feed.media) {
      const DecodedTrack& media = opened.emplace_back(open_media(scene.media[index], options));
      description_.sample_rate_hz =
          std::max({description_.sample_rate_hz, media.sample_rate_hz,
                    feed.speed > 1 && media.sample_rate_hz < 44100 ? usual_rate_hz : 0});
    }
    return opened;
  }

  void add_object(Scene& scene, const ObjectFeed& feed, std::vector<DecodedTrack>& opened,
                  const Reporter& reporter) {
    std::vector<Player> players;
    std::size_t channels = 0;
    for (DecodedTrack& media : opened) {
      const double rate_hz = static_cast<double>(media.sample_rate_hz) * feed.speed;
      const std::size_t coded = media.part.to_channels.columns;
      players.push_back(
          {resample(std::move(media.stream), coded, static_cast<std::size_t>(std::lround(rate_hz)),
                    description_.sample_rate_hz),
           feed.media[players.size()], scene.channels + (feed.field ? channels : 0),
           gains_for(feed, media.part, reporter), static_cast<double>(media.frames) / rate_hz,
           std::nullopt});
      channels = feed.field ? channels + players.back().gains.rows : 1;
    }
    const auto shape = field_shape(channels);
    if (!shape)
      fail("its source {} has {} channels, which cannot be a field; give it 4, 9, 16 or more",
           scene.objects[feed.object].id, channels);
    if (scene.channels + channels > max_channels)
      fail("its sources have over {} channels; remove some", max_channels);
    for (std::size_t channel = 0; channel < channels; ++channel) {
      const bool ear = channel >= shape->field_channels();
      scene.emitters.push_back({!feed.field ? Emitter::Kind::point
                                : ear       ? Emitter::Kind::ear
                                            : Emitter::Kind::component,
                                feed.object, scene.channels++,
                                ear ? channel - shape->field_channels() : channel});
    }
    if (feed.field) scene.objects[feed.object].kind += fmt::format(", order {}", shape->order);
    std::ranges::move(players, std::back_inserter(players_));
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

  void add(Player& player, std::size_t frames) {
    double start_seconds = starts_->seconds[player.media];
    if (start_seconds == MediaStarts::at_once) {
      start_seconds =
          static_cast<double>(position_) / static_cast<double>(description_.sample_rate_hz);
      // All that were triggered together start together, and stay there after a seek.
      for (std::atomic<double>& other : starts_->seconds) {
        double expected = MediaStarts::at_once;
        other.compare_exchange_strong(expected, start_seconds);
      }
    }
    const std::int64_t start = frame_at(start_seconds);
    std::size_t done =
        std::min(frames, static_cast<std::size_t>(std::max<std::int64_t>(0, start - position_)));
    if (done == frames) return;
    const std::int64_t first = position_ + static_cast<std::int64_t>(done) - start;
    if (player.position != first) player.stream->seek(first);
    player.position = first + static_cast<std::int64_t>(frames - done);
    while (done < frames) {
      const Block block = player.stream->read(frames - done);
      if (block.frames == 0) return;
      for (std::size_t index = 0; index < player.gains.gains.size(); ++index) {
        const float gain = player.gains.gains[index];
        const float* from = block[index % player.gains.columns];
        float* to = samples_[player.first_channel + index / player.gains.columns] + done;
        for (std::size_t frame = 0; gain != 0 && frame < block.frames; ++frame)
          to[frame] += gain * from[frame];
      }
      done += block.frames;
    }
  }

  std::vector<Player> players_;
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

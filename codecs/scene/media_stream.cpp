#include "scene/media_stream.hpp"

#include <algorithm>
#include <cmath>

#include "formats.hpp"
#include "track/decoder.hpp"

namespace periphon::codecs {
namespace {

class StoredSamples final : public Stream {
 public:
  explicit StoredSamples(const SceneMedia& media)
      : interleaved_(media.samples), channels_(media.sample_channels) {}

  Block read(std::size_t max_frames) override {
    const std::size_t total = interleaved_->size() / channels_;
    const std::size_t frames =
        std::min({max_frames, total - std::min(total, position_), std::size_t{4096}});
    samples_.reserve(channels_, frames);
    for (std::size_t index = 0; index < frames * channels_; ++index)
      samples_[index % channels_][index / channels_] =
          sane_or_zero((*interleaved_)[position_ * channels_ + index]);
    position_ += frames;
    return samples_.block(frames);
  }

  void seek(std::int64_t frame) override { position_ = static_cast<std::size_t>(frame); }

 private:
  std::shared_ptr<const std::vector<float>> interleaved_;
  std::size_t channels_;
  std::size_t position_ = 0;
  Samples samples_;
};

template <class Work>
decltype(auto) naming_media(const std::string& name, Work work) {
  try {
    return work();
  } catch (const FileError& error) {
    fail("its media {} {}", name, error.what());
  }
}

/// A stretch of a stream, perhaps over and over.
class Excerpt final : public Stream {
 public:
  Excerpt(std::unique_ptr<Stream> whole, std::string name, std::int64_t first, std::int64_t frames,
          bool loop)
      : whole_(std::move(whole)),
        name_(std::move(name)),
        first_(first),
        frames_(frames),
        loop_(loop) {}

  Block read(std::size_t max_frames) override {
    if (loop_ && position_ == frames_) seek(0);
    if (position_ >= frames_) return {};
    return naming_media(name_, [&] {
      if (!std::exchange(placed_, true)) whole_->seek(first_ + position_);
      const Block block =
          whole_->read(std::min(max_frames, static_cast<std::size_t>(frames_ - position_)));
      position_ += static_cast<std::int64_t>(block.frames);
      return block;
    });
  }

  void seek(std::int64_t frame) override {
    position_ = loop_ ? frame % frames_ : frame;
    placed_ = false;
  }

 private:
  std::unique_ptr<Stream> whole_;
  std::string name_;
  std::int64_t first_;
  std::int64_t frames_;
  bool loop_;
  std::int64_t position_ = 0;
  bool placed_ = false;
};

std::shared_ptr<ByteSource> source_of(const SceneMedia::File& media) {
  return media.bytes ? open_memory(*media.bytes) : open_file(media.path);
}

/// Empty for a container whose tracks have no IDs.
std::optional<std::size_t> number_of_track(const SceneMedia::File& media, ReadOptions options) {
  options.reporter = {};
  const std::vector<TrackSummary> tracks =
      open_container(source_of(media), options)->description().tracks;
  if (tracks.front().id == 0) return std::nullopt;
  const auto wanted = std::ranges::find_first_of(tracks, media.track_ids, {}, &TrackSummary::id);
  if (wanted == tracks.end())
    fail("has no audio track with the ID {}; correct the scene's tracks", media.track_ids.front());
  return wanted->number;
}

DecodedTrack open_media_file(const SceneMedia::File& media, ReadOptions options) {
  if (std::error_code unknown;
      !media.bytes && !std::filesystem::is_regular_file(media.path, unknown))
    fail("is missing; put it beside the scene, or correct its URI");
  options.track.reset();
  options.path = media.bytes ? std::nullopt : std::optional(media.path);
  options.scene.reset();  // A scene that names itself would never end.
  options.reporter.on_notice = [say = options.reporter, name = media.name](
                                   NoticeKind kind, const std::string& text) {
    say.notice(kind, fmt::format("its media {}: {}", name, text));
  };
  if (!media.track_ids.empty()) options.track = number_of_track(media, options);
  auto reader = open_reader(source_of(media), options);
  const Description& description = reader->description();
  if (description.parts.size() > 1) fail("is a chain of streams; encode it as one");
  DecodedTrack open{nullptr, description.parts.front(), description.sample_rate_hz,
                    description.frames.value_or(0)};
  open.stream = std::move(reader);
  return open;
}

DecodedTrack open_first_that_plays(const SceneMedia& media, const ReadOptions& options) {
  try {
    return open_media_file(media.files.front(), options);
  } catch (const FileError&) {
    for (const SceneMedia::File& other : std::span(media.files).subspan(1)) {
      try {
        DecodedTrack open = open_media_file(other, options);
        options.reporter.notice(
            NoticeKind::value_assumed,
            fmt::format("its media {} cannot be played, so {} is played instead", media.name,
                        other.name));
        return open;
      } catch (const FileError&) {
        continue;
      }
    }
    throw;
  }
}

}  // namespace

DecodedTrack open_media(const SceneMedia& media, const ReadOptions& options) {
  return naming_media(media.name, [&] {
    if (!media.fault.empty()) throw FileError(media.fault);
    DecodedTrack open;
    if (media.samples) {
      check_audio_format(media.sample_channels, media.sample_rate_hz);
      open = {std::make_unique<StoredSamples>(media),
              {},
              media.sample_rate_hz,
              static_cast<std::int64_t>(media.samples->size() / media.sample_channels)};
      open.part.to_channels = Matrix::identity(media.sample_channels);
    } else {
      open = open_first_that_plays(media, options);
    }
    const auto frame_at = [&](double seconds) {
      return std::llround(std::min(seconds * static_cast<double>(open.sample_rate_hz),
                                   static_cast<double>(open.frames)));
    };
    const std::int64_t first = frame_at(media.from_seconds);
    open.frames = frame_at(media.to_seconds) - first;
    if (open.frames <= 0) fail("has no audio between its offsets; correct them");
    open.stream = std::make_unique<Excerpt>(std::move(open.stream), media.name, first, open.frames,
                                            media.loop);
    return open;
  });
}

}  // namespace periphon::codecs

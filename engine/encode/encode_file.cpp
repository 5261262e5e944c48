#include <set>

#include "base/blocks.hpp"
#include "base/file_errors.hpp"
#include "base/frames.hpp"
#include "base/progress.hpp"
#include "codecs/letter_case.hpp"
#include "encode/container.hpp"
#include "graph/single_input_pipeline.hpp"
#include "input/resampled_range.hpp"
#include "periphon/encoder.hpp"
#include "periphon/paths.hpp"

namespace periphon {
namespace engine {
namespace {

using codecs::opus_rate_hz;

constexpr std::size_t read_piece_frames = 960;

std::shared_ptr<RendererFactory> field_factory(std::size_t sample_rate_hz,
                                               RenderOptions options = {},
                                               const NoticeSink& notices = {}) {
  options.target = Target::field;
  options.block_frames = read_piece_frames;
  return std::make_shared<RendererFactory>(options, sample_rate_hz, notices);
}

/// A source with its loudspeakers or objects placed, for a head that faces the front.
class PlacedSource final : public codecs::Stream {
 public:
  explicit PlacedSource(std::unique_ptr<Source> source)
      : source_(std::move(source)),
        in_(source_->content().channels(), read_piece_frames),
        pipeline_(field_factory(source_->sample_rate_hz()), source_->content(), {}) {}

  codecs::Block read(std::size_t max_frames) override {
    if (pending_.frames == 0) {
      silence(in_.planes());
      const std::size_t count = source_->read_into(in_.planes());
      pending_ = to_block(pipeline_.process(in_.planes()).frame_range(0, count));
    }
    return pending_.take(max_frames);
  }

  void seek(std::int64_t frame) override {
    source_->seek(frame);
    pipeline_.reset(frame);
    pending_ = {};
  }

 private:
  std::unique_ptr<Source> source_;
  render::Buffer in_;
  SingleInputPipeline pipeline_;
  codecs::Block pending_;
};

ResampledRange placed_at_opus_rate(std::unique_ptr<Source> source, const ChosenLayout& layout) {
  source->set_layout(layout);
  const Source& opened = *source;
  return {opened, std::make_unique<PlacedSource>(std::move(source)), layout.whole.channels(),
          opus_rate_hz};
}

/// An input's chosen range, at Opus's rate.
class Feed {
 public:
  Feed(std::unique_ptr<Source> source, const ChosenLayout& layout)
      : channels_(layout.whole.channels()),
        range_(placed_at_opus_rate(std::move(source), layout)) {}

  std::optional<std::int64_t> frames() const { return range_.frames(); }

  /// Adds to the last channels of `out`, and returns the frames added: fewer only at the end.
  std::size_t add_to(render::Planes out) {
    std::size_t done = 0;
    for (codecs::Block block;
         done < out.frames && (block = range_.read(out.frames - done)).frames > 0;
         done += block.frames) {
      add(to_planes(block, channels_),
          out.channel_range(out.channels - channels_, channels_).frame_range(done, block.frames));
    }
    return done;
  }

 private:
  std::size_t channels_;
  ResampledRange range_;
};

bool describes_old_encoding(const std::string& name) {
  return name == "ENCODER" || name == "ENCODER_OPTIONS" || name == "ITUNSMPB" ||
         name == "ITUNNORM" || name.starts_with("R128_") || name.starts_with("REPLAYGAIN_");
}

void inherit_tags(const codecs::Tags& old_tags, codecs::Tags& tags) {
  std::set<std::string> given;
  for (const auto& tag : tags) given.insert(codecs::upper_case(tag.first));
  for (const auto& tag : old_tags) {
    const std::string name = codecs::upper_case(tag.first);
    const bool usable = !name.empty() && name.find_first_of("?=~") == std::string::npos;
    if (usable && !given.contains(name) && !describes_old_encoding(name)) tags.push_back(tag);
  }
}

/// Where the order is ours to choose, IAMF gets the highest that all its profiles hold.
std::optional<unsigned> order_limit(const Source& source, const std::filesystem::path& output,
                                    const EncodeFileOptions& options) {
  constexpr unsigned simple_profile_order = 3;
  if (options.max_order || container_for(output, options.container) != codecs::OpusContainer::iamf)
    return options.max_order;
  const Content content = source.content();
  const bool placed = content.scene ? !content.scene->has_field() : !content.speakers.empty();
  return placed || (options.upmix && content.layout.order == 1U)
             ? std::optional(simple_profile_order)
             : std::nullopt;
}

/// Its label becomes the title.
void inherit_played_mix(const MediaInfo& info, bool named, const NoticeSink& notices,
                        codecs::Tags& tags) {
  for (const auto& mix : info.mixes) {
    if (!mix.played) continue;
    if (!mix.labels.empty()) inherit_tags({{"TITLE", mix.labels.front().second}}, tags);
    if (info.mixes.size() > 1 && !named)
      notices.say(NoticeCode::channels_left_out,
                  codecs::advise("has {} mixes, and only mix {} is written; --mix chooses another",
                                 info.mixes.size(), mix.id));
  }
}

ChosenLayout layout_to_encode(const Source& source, const std::filesystem::path& output,
                              const EncodeFileOptions& options, const NoticeSink& notices) {
  RenderOptions asked;
  asked.max_order = order_limit(source, output, options);
  asked.upmix = options.upmix;
  const auto factory = field_factory(source.sample_rate_hz(), asked, notices);
  ChosenLayout chosen = options.upmix && !source.content().scene
                            ? factory->choose_layout(source.content(), {})
                            : ChosenLayout{};
  if (!chosen.subs.upmixed)
    chosen.whole.order = std::min<std::size_t>(source.layout().order.value_or(0),
                                               asked.max_order.value_or(render::max_order));
  chosen.whole.head_locked_channels =
      options.head_locked ? 2 : source.layout().head_locked_channels;
  chosen.subs = factory->sub_layouts_for(source.content(), chosen.whole);
  return chosen;
}

std::unique_ptr<Source> open_for(const Input& input, const std::filesystem::path& output,
                                 const NoticeSink& notices) {
  if (const auto* path = std::get_if<std::filesystem::path>(&input.bytes))
    refuse_to_overwrite(*path, output);
  auto source = std::make_unique<Source>(input, notices, Source::Use{});
  for (const auto& other : source->other_files()) refuse_to_overwrite(other, output);
  return source;
}

}  // namespace
}  // namespace engine

std::optional<WrittenFile> encode_file(const Input& input, const std::filesystem::path& output,
                                       const EncodeFileOptions& options) {
  using namespace engine;
  const NoticeSink notices(options.on_notice);
  auto source = open_for(input, output, notices);
  auto pair = options.head_locked ? open_for(*options.head_locked, output, notices) : nullptr;
  if (pair && pair->layout().order)
    throw InputError(pair->name() +
                     codecs::advise(": is not mono or stereo; give --head-locked one that is"));
  if (!source->layout().order) {
    notices.about(source->name())
        .say(NoticeCode::format_assumed,
             "has no sound field, so it is written as head-locked stereo beside a silent field");
  }
  const ChosenLayout chosen = layout_to_encode(*source, output, options, notices);
  const FieldFormat format{static_cast<unsigned>(chosen.whole.order.value_or(0)),
                           chosen.whole.head_locked_channels > 0, opus_rate_hz};
  EncodeOptions settings = static_cast<const EncodeOptions&>(options);
  const MediaInfo info = source->info();
  if (!settings.source_rate_hz) settings.source_rate_hz = info.sample_rate_hz;
  inherit_tags(info.tags, settings.tags);
  inherit_played_mix(info, input.mix.has_value(), notices.about(source->name()), settings.tags);
  Encoder encoder(output, format, settings);

  source->use_threads(std::min(options.threads > 0 ? options.threads : usable_cores(),
                               source->useful_threads(offline_channels_per_thread)));
  std::vector<Feed> feeds;
  feeds.emplace_back(std::move(source), chosen);
  if (pair) feeds.emplace_back(std::move(pair), ChosenLayout{{std::nullopt, 2}});
  const auto total = std::max(feeds.front().frames(), feeds.back().frames());
  if (feeds.front().frames() && feeds.back().frames() &&
      std::abs(*feeds.front().frames() - *feeds.back().frames()) >
          std::int64_t{opus_rate_hz / 10}) {
    notices.about(path_to_utf8(output))
        .say(NoticeCode::value_assumed,
             "the field and the head-locked stereo differ in length; the shorter is "
             "padded with silence");
  }
  Progress progress(options.on_progress, opus_rate_hz,
                    total ? std::optional(seconds_in(*total, opus_rate_hz)) : std::nullopt);
  render::Buffer piece(format.channels(), read_piece_frames);
  std::vector<const float*> channels(piece.channels());
  for (std::size_t channel = 0; channel < channels.size(); ++channel)
    channels[channel] = piece[channel];
  std::int64_t written = 0;
  for (std::size_t count = read_piece_frames; count == read_piece_frames;) {
    silence(piece.planes());
    count = 0;
    for (Feed& feed : feeds) count = std::max(count, feed.add_to(piece.planes()));
    encoder.write(channels.data(), count);
    written += static_cast<std::int64_t>(count);
    if (!progress.reached(written)) return std::nullopt;
  }
  if (!progress.finished(written)) return std::nullopt;
  encoder.finish();
  return WrittenFile{written, format.channels(), opus_rate_hz};
}

}  // namespace periphon

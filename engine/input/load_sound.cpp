#include "input/load_sound.hpp"

#include "base/file_errors.hpp"
#include "input/resampled_range.hpp"

namespace periphon::engine {
namespace {

constexpr std::size_t max_loaded_samples = std::size_t{1} << 28;

render::Layout layout_to_load(const Source& source, SourceKind kind, std::size_t order) {
  const render::Layout& own = source.layout();
  if (source.content().scene)
    throw UsageError(source.name() +
                     ": is a scene, which cannot be one live source; load its media one by one");
  if (kind == SourceKind::head_locked && own.order)
    throw UsageError(source.name() +
                     ": is not mono or stereo, so it cannot be head-locked; load it as a field");
  if (kind == SourceKind::field && !own.order)
    throw UsageError(
        source.name() +
        ": is mono or stereo, so it cannot be a field; load it as an object, or head-locked");
  return {own.order ? std::optional(kind == SourceKind::object ? 0 : std::min(*own.order, order))
                    : std::nullopt,
          own.head_locked_channels};
}

}  // namespace

InterleavedSound load_sound(const Input& input, SourceKind kind, std::size_t order,
                            std::size_t sample_rate_hz, const NoticeSink& notices) {
  auto source = std::make_unique<Source>(input, notices, Source::Use{});
  const render::Layout layout = layout_to_load(*source, kind, order);
  source->place_speakers();
  source->set_layout({layout});
  const std::string name = source->name();
  const Source& opened = *source;
  ResampledRange range(opened, std::move(source), layout.channels(), sample_rate_hz);
  InterleavedSound sound{{}, kind == SourceKind::object ? 1 : layout.channels()};
  naming_file<InputError>(name, [&] {
    for (codecs::Block block; (block = range.read(max_loaded_samples)).frames > 0;) {
      if (sound.samples.size() + block.frames * sound.channels > max_loaded_samples)
        codecs::fail(
            "would take over 1 GB as a live source; play it with a Player, or push its samples");
      const std::size_t start = sound.samples.size();
      sound.samples.resize(start + block.frames * sound.channels);
      for (std::size_t channel = 0; channel < layout.channels(); ++channel) {
        // An object is W, and the mean of the pair.
        const float gain =
            kind == SourceKind::object && channel >= layout.field_channels() ? 0.5F : 1.0F;
        for (std::size_t frame = 0; frame < block.frames; ++frame)
          sound.samples[start + frame * sound.channels + channel % sound.channels] +=
              gain * block[channel][frame];
      }
    }
    if (sound.samples.empty())
      codecs::fail("has no audio in the range asked for; check the file and the start");
  });
  return sound;
}

}  // namespace periphon::engine

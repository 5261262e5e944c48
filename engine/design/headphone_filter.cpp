#include "base/blocks.hpp"
#include "base/frames.hpp"
#include "design/hrtf_filter_cache.hpp"
#include "input/source.hpp"

namespace periphon::engine {
namespace {

constexpr double max_seconds = 1;
/// A resampler rings before an impulse as well as after, and needs room to.
constexpr double resampling_lead_seconds = 0.002;

class Recorded final : public codecs::Stream {
 public:
  explicit Recorded(render::ConstPlanes samples) : all_(to_block(samples)), rest_(all_) {}
  codecs::Block read(std::size_t max_frames) override { return rest_.take(max_frames); }
  void seek(std::int64_t frame) override { (rest_ = all_).take(static_cast<std::size_t>(frame)); }

 private:
  codecs::Block all_;
  codecs::Block rest_;
};

}  // namespace

render::BinauralFilters load_headphone_filter(const std::filesystem::path& path,
                                              std::size_t sample_rate_hz,
                                              const NoticeSink& notices) {
  Source source(path, notices, {});
  const std::size_t own_hz = source.sample_rate_hz();
  const double seconds = seconds_in(source.end_frame().value_or(0), own_hz);
  if (source.layout().order || seconds == 0 || seconds > max_seconds) {
    throw InputError(
        source.name() +
        ": is not a headphone filter; give a mono or stereo impulse response of at most 1 s");
  }
  const std::size_t lead =
      own_hz == sample_rate_hz ? 0 : frames_in(resampling_lead_seconds, own_hz);
  render::Buffer stored(2, frames_in(seconds, own_hz) + 2 * lead);
  source.read_into(stored.planes().frame_range(lead, stored.frames() - lead));

  const double ratio = static_cast<double>(sample_rate_hz) / static_cast<double>(own_hz);
  render::BinauralFilters filters{render::Buffer(
      4, static_cast<std::size_t>(std::ceil(static_cast<double>(stored.frames()) * ratio)))};
  const auto stream =
      codecs::resample(std::make_unique<Recorded>(stored.planes()), 2, own_hz, sample_rate_hz);
  float peak = 0;
  for (std::size_t frame = 0; frame < filters.taps.frames(); ++frame) {
    const codecs::Block block = stream->read(1);
    if (block.frames == 0) break;
    filters.taps[0][frame] = static_cast<float>(block[0][0] / ratio);
    filters.taps[3][frame] = static_cast<float>(block[1][0] / ratio);
    if (const float level = std::abs(block[0][0]) + std::abs(block[1][0]); level > peak) {
      peak = level;
      filters.latency_frames = frame;
    }
  }
  if (peak == 0)
    throw InputError(source.name() + ": is silent; give the headphone filter's impulse response");
  return filters;
}

}  // namespace periphon::engine

#include <numeric>

#include "base/blocks.hpp"
#include "base/file_errors.hpp"
#include "base/frames.hpp"
#include "codecs/equaliser_text.hpp"
#include "codecs/letter_case.hpp"
#include "codecs/text_file.hpp"
#include "codecs/units.hpp"
#include "design/hrtf_filter_cache.hpp"
#include "input/source.hpp"
#include "periphon/paths.hpp"
#include "render/denormals.hpp"
#include "render/equaliser.hpp"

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

/// Empty unless the file is an equaliser's settings.
std::optional<std::string> equaliser_text(const std::filesystem::path& path) {
  constexpr std::uint64_t max_bytes = 1 << 20;
  std::error_code unknown;
  if (!std::filesystem::is_regular_file(path, unknown)) return std::nullopt;
  const bool named_as_text = codecs::lower_case(path_to_utf8(path.extension())) == ".txt";
  if (std::filesystem::file_size(path, unknown) > max_bytes) {
    if (named_as_text)
      codecs::fail(
          "is over 1 MB, which is the limit for an equaliser's settings; use fewer frequencies");
    return std::nullopt;
  }
  std::string text;
  try {
    text = codecs::read_text_file(path);
  } catch (const codecs::FileError&) {
    if (named_as_text) throw;
  }
  if (codecs::is_equaliser_text(text)) return text;
  if (named_as_text && text.find('\0') == std::string::npos)
    codecs::fail(
        "has no Preamp, Filter or GraphicEQ line; give one of AutoEq's files for Equalizer APO, or "
        "an impulse response");
  return std::nullopt;
}

std::vector<double> equaliser_response(const codecs::EqualiserSettings& settings, double rate_hz) {
  // A narrow filter in the bass rings for long, so the tail is judged by its sum: under 0.02 dB.
  constexpr double negligible_sum = 2e-3;
  const render::FlushDenormals flush;
  std::vector<double> response = render::minimum_phase_response(
      settings.curves, rate_hz, static_cast<std::size_t>(max_seconds * rate_hz));
  // The two lists of shapes are in one order.
  for (const auto& [shape, hz, gain_db, q] : settings.filters)
    render::apply_filter({static_cast<render::CookbookFilter::Shape>(shape), hz, gain_db, q},
                         rate_hz, response);
  const double scale =
      std::sqrt(std::inner_product(response.begin(), response.end(), response.begin(), 0.0));
  for (double dropped = 0;
       response.size() > 1 && (dropped += std::abs(response.back())) < negligible_sum * scale;)
    response.pop_back();
  for (double& tap : response) tap *= codecs::decibels_to_gain(settings.preamp_db);
  return response;
}

render::BinauralFilters equaliser_filters(const std::array<codecs::EqualiserSettings, 2>& ears,
                                          std::size_t sample_rate_hz) {
  const auto rate_hz = static_cast<double>(sample_rate_hz);
  const std::array responses{equaliser_response(ears[0], rate_hz),
                             equaliser_response(ears[1], rate_hz)};
  render::BinauralFilters filters{
      render::Buffer(4, std::max(responses[0].size(), responses[1].size()))};
  for (std::size_t ear = 0; ear < 2; ++ear) {
    for (std::size_t tap = 0; tap < responses[ear].size(); ++tap) {
      if (!(std::abs(responses[ear][tap]) < 1e3))
        codecs::fail("its gains add up to over 60 dB, which is the limit; lower them");
      filters.taps[3 * ear][tap] = static_cast<float>(responses[ear][tap]);
    }
  }
  return filters;
}

render::BinauralFilters impulse_response_filters(const std::filesystem::path& path,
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

}  // namespace

render::BinauralFilters load_headphone_filter(const std::filesystem::path& path,
                                              std::size_t sample_rate_hz,
                                              const NoticeSink& notices) {
  return naming_file<InputError>(path_to_utf8(path), [&] {
    const auto text = equaliser_text(path);
    if (!text) return impulse_response_filters(path, sample_rate_hz, notices);
    return equaliser_filters(
        codecs::parse_equaliser_text(*text, notices.about(path_to_utf8(path)).reporter()),
        sample_rate_hz);
  });
}

}  // namespace periphon::engine

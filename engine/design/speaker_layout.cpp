#include "design/speaker_layout.hpp"

#include <span>

#include "base/destination.hpp"
#include "base/file_errors.hpp"
#include "base/frames.hpp"
#include "base/notice_sink.hpp"
#include "periphon/paths.hpp"
#include "render/harmonics.hpp"

namespace periphon::engine {
namespace {

using Weights = codecs::StoredDecoder::Weights;

constexpr double sound_metres_per_second = 343;

render::Vector towards(const codecs::Loudspeaker& speaker) {
  return render::direction(speaker.azimuth_degrees, speaker.elevation_degrees);
}

render::FieldGains designed_gains(const codecs::SpeakerLayout& layout, std::size_t order) {
  std::vector<render::PanPoint> points;
  for (const auto& speaker : layout.speakers)
    points.push_back({towards(speaker), !speaker.channel});
  const render::FieldGains by_point = render::allrad(points, order);
  const std::size_t columns = render::channels_of_order(by_point.order);
  render::FieldGains by_channel{by_point.order, std::vector<float>(layout.channels * columns)};
  for (std::size_t row = 0; row < points.size(); ++row) {
    if (const auto channel = layout.speakers[row].channel)
      std::copy_n(&by_point.gains[row * columns], columns, &by_channel.gains[*channel * columns]);
  }
  return by_channel;
}

double weight_of(Weights weights, std::size_t order, std::size_t l) {
  const auto factorial = [](std::size_t n) { return std::tgamma(static_cast<double>(n) + 1); };
  if (weights == Weights::in_phase)
    return factorial(order) * factorial(order + 1) /
           (factorial(order + l + 1) * factorial(order - l));
  return weights == Weights::max_re ? render::max_re_weight(order, l) : 1;
}

/// The stored matrix up to `order`, weighted for that order and as loud as it is whole.
std::vector<float> stored_gains(const codecs::Matrix& matrix, const codecs::StoredDecoder& decoder,
                                std::size_t order) {
  const auto weighted = [&](std::size_t up_to, double& energy) {
    std::vector<float> gains;
    for (std::size_t row = 0; row < matrix.rows; ++row) {
      for (std::size_t acn = 0; acn < render::channels_of_order(up_to); ++acn) {
        gains.push_back(static_cast<float>(
            matrix(row, acn) * weight_of(decoder.weights, up_to, render::degree_of(acn))));
        energy += std::pow(gains.back() / render::sn3d_to_n3d(acn), 2);
      }
    }
    return gains;
  };
  double whole_energy = 1e-30;
  double energy = 1e-30;
  weighted(decoder.order, whole_energy);
  std::vector<float> gains = weighted(order, energy);
  for (float& gain : gains) gain *= static_cast<float>(std::sqrt(whole_energy / energy));
  return gains;
}

/// The loudspeaker nearest to 30 degrees on that side or, where a decoder comes with no positions,
/// the channel in which a source there is loudest.
std::size_t front_channel(const codecs::SpeakerLayout& layout, double azimuth_degrees) {
  const render::Vector front = render::direction(azimuth_degrees, 0);
  std::vector<double> scores(layout.channels, -1e9);
  for (const auto& speaker : layout.speakers) {
    if (speaker.channel)
      scores[*speaker.channel] =
          dot(towards(speaker), front) + (towards(speaker).y * front.y > 0.02 ? 2 : 0);
  }
  if (layout.speakers.empty() && layout.decoder) {
    const auto source = render::harmonics(layout.decoder->order, front);
    for (std::size_t channel = 0; channel < layout.channels; ++channel) {
      scores[channel] = 0;
      for (std::size_t acn = 0; acn < source.size(); ++acn)
        scores[channel] += layout.decoder->gains(channel, acn) * source[acn];
    }
  }
  // Rounding must not break a tie one way on the left and another on the right.
  return static_cast<std::size_t>(
      std::max_element(scores.begin(), scores.end(),
                       [](double a, double b) { return a < b - 1e-9; }) -
      scores.begin());
}

render::SpeakerPlan with_pair_and_trims(render::SpeakerPlan plan,
                                        const codecs::SpeakerLayout& layout,
                                        std::size_t sample_rate_hz) {
  plan.pair_gains.resize(2 * layout.channels);
  plan.pair_gains[2 * front_channel(layout, 30)] =
      plan.pair_gains[2 * front_channel(layout, -30) + 1] = 1;

  // Each loudspeaker is made to sound as far away as the farthest.
  double farthest_metres = 0;
  for (const auto& speaker : layout.speakers)
    farthest_metres = std::max(farthest_metres, speaker.channel ? speaker.distance_metres : 0);
  plan.delays_frames.resize(layout.channels);
  plan.trims.assign(layout.channels, 1);
  for (const auto& speaker : layout.speakers) {
    if (!speaker.channel) continue;
    const std::size_t channel = *speaker.channel;
    if (layout.delay_by_distance)
      plan.delays_frames[channel] = frames_in(
          (farthest_metres - speaker.distance_metres) / sound_metres_per_second, sample_rate_hz);
    const auto gain = static_cast<float>(
        speaker.gain * (layout.level_by_distance ? speaker.distance_metres / farthest_metres : 1));
    for (std::vector<float>* matrix :
         {&plan.field.gains, &plan.low_gains, &plan.pair_gains, &plan.trims}) {
      const std::size_t columns = matrix->size() / layout.channels;
      for (float& entry : std::span(*matrix).subspan(channel * columns, columns)) entry *= gain;
    }
  }
  return plan;
}

}  // namespace

void check_layout_name(const std::string& name) {
  const std::filesystem::path path = path_from_utf8(name);
  std::error_code error;
  const std::string extension = path_to_utf8(path.extension());
  const bool like_a_file =
      path.has_parent_path() || extension.find_first_not_of(".0123456789") != std::string::npos;
  if (!codecs::preset_layout(name) && !like_a_file && !std::filesystem::exists(path, error)) {
    throw UsageError(fmt::format(
        "\"{}\" is not an output; use {}a layout file or one of {}", name,
        codecs::gives_command_line_advice() ? "binaural, field, stereo, mono, decoded, " : "",
        codecs::preset_names()));
  }
}

codecs::SpeakerLayout find_layout(const std::string& name, const NoticeSink& notices) {
  if (auto preset = codecs::preset_layout(name)) return *preset;
  return naming_file<InputError>(name, [&] {
    return codecs::read_layout(path_from_utf8(name), notices.about(name).reporter());
  });
}

std::vector<codecs::Speaker> speakers_by_channel(const codecs::SpeakerLayout& layout) {
  if (layout.decoder) return {};
  std::vector<codecs::Speaker> speakers(layout.channels, {NAN, 0});
  for (const auto& speaker : layout.speakers) {
    if (speaker.channel)
      speakers[*speaker.channel] = {speaker.azimuth_degrees, speaker.elevation_degrees};
  }
  for (const std::size_t channel : layout.lfe_channels) speakers[channel] = {0, 0, true};
  return speakers;
}

render::SpeakerPlan plan_speaker_layout(const codecs::SpeakerLayout& layout,
                                        std::optional<std::size_t> order,
                                        std::size_t sample_rate_hz) {
  render::SpeakerPlan plan;
  if (order && layout.decoder) {
    const codecs::StoredDecoder& decoder = *layout.decoder;
    plan.field.order = std::min(*order, decoder.order);
    plan.field.gains = stored_gains(decoder.gains, decoder, plan.field.order);
    plan.low_gains = stored_gains(decoder.low_gains, decoder, plan.field.order);
    plan.crossover_hz = decoder.crossover_hz;
  } else if (order) {
    plan.field = designed_gains(layout, *order);
  }
  return with_pair_and_trims(std::move(plan), layout, sample_rate_hz);
}

render::SpeakerPlan plan_speaker_layout(const codecs::SpeakerLayout& layout,
                                        const render::FieldGains& decoder,
                                        std::size_t sample_rate_hz) {
  render::SpeakerPlan plan;
  plan.field = decoder;
  return with_pair_and_trims(std::move(plan), layout, sample_rate_hz);
}

}  // namespace periphon::engine

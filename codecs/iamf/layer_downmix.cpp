#include "iamf/layer_downmix.hpp"

#include <cmath>

namespace periphon::codecs::iamf {
namespace {

enum class Role : std::uint8_t { lfe, centre, front, side, rear, top_front, top_back };

Role role_of(const Speaker& speaker) {
  const double azimuth = std::abs(speaker.azimuth_degrees);
  if (speaker.low_frequency) return Role::lfe;
  if (speaker.elevation_degrees > 0) return azimuth < 90 ? Role::top_front : Role::top_back;
  if (azimuth < 90) return azimuth == 0 ? Role::centre : Role::front;
  return azimuth < 135 ? Role::side : Role::rear;
}

/// For two loudspeakers that are not on opposite sides.
double share_in(Role target, const SpeakerCounts& to, Role source, const SpeakerCounts& from,
                const DemixingGains& gains) {
  const auto of = [source](Role role) { return source == role ? 1.0 : 0.0; };
  const double surround5 = from.middle == 7
                               ? gains.alpha * of(Role::side) + gains.beta * of(Role::rear)
                               : of(Role::side);
  const double front3 = of(Role::front) + gains.delta * surround5;
  const double centre = 0.707 * of(Role::centre);
  if (to.middle == 1) return front3 / 2 + centre;
  if (to.middle == 2) return front3 + centre;
  if (target == Role::front && to.middle == 3) return front3;
  if (target == Role::side && to.middle == 5) return surround5;
  if (target != Role::top_front || to.upper == 4) return of(target);
  return of(Role::top_front) + gains.gamma * of(Role::top_back) +
         (to.middle == 3 ? gains.weight * gains.delta * surround5 : 0);
}

}  // namespace

std::optional<Layer> downmix_target(const AudioElement& element, const Layer& layer,
                                    const SpeakerCounts& output) {
  if (!element.demixing || !has_known_demixing(element) || layer.layout >= binaural_layout)
    return std::nullopt;
  const SpeakerCounts own = layout_of(layer).counts;
  if (output == own || output.middle > own.middle || output.upper > own.upper ||
      (output.upper == 0 && own.upper > 0))
    return std::nullopt;
  for (Layer target; target.layout < binaural_layout; ++target.layout) {
    if (layout_of(target).counts == output) return target;
  }
  return std::nullopt;
}

Matrix downmix_gains(const Layer& from, const Layer& to, const Demixing& demixing) {
  const ChannelLayout sources = layout_of(from);
  const ChannelLayout targets = layout_of(to);
  Matrix matrix(targets.speakers.size(), sources.speakers.size());
  for (std::size_t row = 0; row < matrix.rows; ++row) {
    for (std::size_t column = 0; column < matrix.columns; ++column) {
      const Speaker& source = sources.speakers[column];
      const Speaker& target = targets.speakers[row];
      if (source.azimuth_degrees * target.azimuth_degrees < 0) continue;
      matrix(row, column) = static_cast<float>(share_in(
          role_of(target), targets.counts, role_of(source), sources.counts, gains_of(demixing)));
    }
  }
  return matrix;
}

}  // namespace periphon::codecs::iamf

#include "scene/emitter_gains.hpp"

#include "base/destination.hpp"
#include "tracking/pose_conversions.hpp"

namespace periphon::engine {
namespace {

using Kind = codecs::Emitter::Kind;

/// Points this far apart merge into a patch at order 5, and over any usual layout.
constexpr double patch_step_degrees = 20;

void scale(float* gains, std::size_t count, double factor) {
  for (std::size_t index = 0; index < count; ++index) gains[index] *= static_cast<float>(factor);
}

}  // namespace

EmitterGains::EmitterGains(const LiveScene& scene, const Buses& buses,
                           const Destination& destination)
    : scene_(scene),
      buses_(buses),
      speakers_(buses.layout.speaker_channels > 0 ? destination.speakers
                                                  : std::vector<codecs::Speaker>{}),
      panner_(buses.layout.speaker_channels > 0
                  ? destination.panner
                  : render::field_panner(buses.layout.order.value_or(0))),
      own_speakers_(scene.model().emitters.size()),
      point_(panner_->channels()) {
  match_beds();
}

void EmitterGains::match_beds() {
  const auto& emitters = scene_.model().emitters;
  std::map<std::size_t, std::vector<std::size_t>> beds;
  for (std::size_t index = 0; index < emitters.size(); ++index) {
    const codecs::Emitter& emitter = emitters[index];
    if ((emitter.kind == Kind::bed || emitter.kind == Kind::low_frequency) &&
        emitter.blocks.size() == 1)
      beds[emitter.object].push_back(index);
  }
  for (const auto& bed : beds) {
    std::vector<codecs::Speaker> own;
    for (const std::size_t index : bed.second) {
      const Patch patch = patch_of(emitters[index].blocks[0], {});
      own.push_back({patch.azimuth_degrees, patch.elevation_degrees,
                     emitters[index].kind == Kind::low_frequency});
    }
    const auto matches = codecs::match_speakers(own, speakers_, same_layout_degrees);
    for (std::size_t member = 0; matches && member < own.size(); ++member)
      own_speakers_[bed.second[member]] = (*matches)[member];
  }
}

void EmitterGains::snap(const std::array<codecs::Range, 2>& bounds, double within_degrees,
                        Patch& patch) const {
  const codecs::Speaker wanted{patch.azimuth_degrees, patch.elevation_degrees};
  double nearest = within_degrees;
  for (const codecs::Speaker& speaker : speakers_) {
    // Azimuths run anticlockwise from the lower bound, perhaps through 180.
    const double span = bounds[0].max - bounds[0].min;
    const bool within = span >= 360 || std::fmod(speaker.azimuth_degrees - bounds[0].min + 720,
                                                 360) <= std::fmod(span + 720, 360);
    if (!within || !bounds[1].holds(speaker.elevation_degrees) ||
        codecs::degrees_apart(wanted, speaker) >= nearest)
      continue;
    nearest = codecs::degrees_apart(wanted, speaker);
    patch.azimuth_degrees = speaker.azimuth_degrees;
    patch.elevation_degrees = speaker.elevation_degrees;
  }
}

/// In a field, the mean of the points' gains, which keeps W. On loudspeakers, of their powers.
void EmitterGains::pan_patch(const Patch& patch, const render::Quaternion& turn, float* gains) {
  const render::Quaternion centre =
      turn * to_quaternion(Pose::from_angles({patch.azimuth_degrees, patch.elevation_degrees}));
  // The longer side lies along the patch's own equator, where it can go right round.
  const bool tall = patch.height_degrees > patch.width_degrees;
  const double longer = std::max(patch.width_degrees, patch.height_degrees);
  const double shorter = std::min({patch.width_degrees, patch.height_degrees, 180.0});
  if (longer < 0.01) return panner_->pan(rotate(centre, {1, 0, 0}), gains);
  const auto steps = [](double size) {
    return size < 0.01 ? 1 : 1 + static_cast<int>(std::ceil(size / patch_step_degrees));
  };
  const auto angle = [&](double size, int step) {
    return size * ((step + 0.5) / steps(size) - 0.5);
  };
  const bool on_speakers = !speakers_.empty();
  double total = 0;
  for (int row = 0; row < steps(shorter); ++row) {
    const double weight = std::cos(render::radians(angle(shorter, row)));
    for (int column = 0; column < steps(longer); ++column) {
      render::Vector point = render::direction(angle(longer, column), angle(shorter, row));
      if (tall) std::swap(point.y, point.z);
      panner_->pan(rotate(centre, point), point_.data());
      for (std::size_t index = 0; index < point_.size(); ++index)
        gains[index] +=
            static_cast<float>(weight) * point_[index] * (on_speakers ? point_[index] : 1);
      total += weight;
    }
  }
  scale(gains, point_.size(), 1 / total);
  for (std::size_t index = 0; on_speakers && index < point_.size(); ++index)
    gains[index] = std::sqrt(gains[index]);
}

void EmitterGains::pan_source(const ObjectState& object, const render::Quaternion& turn,
                              float* gains) {
  const double metres = length(object.from_listener);
  const render::Vector towards =
      metres > 0 ? object.from_listener * (1 / metres) : render::Vector{1, 0, 0};
  if (speakers_.empty()) {
    panner_->pan(towards, gains);
    render::spread_over_cap(object.spread_radians, buses_.layout.order.value_or(0), gains);
  } else if (object.spread_radians > 0) {
    const double size = render::degrees(object.spread_radians);
    pan_patch({0, 0, size, size}, turn * render::turn_between({1, 0, 0}, towards), gains);
  } else {
    panner_->pan(rotate(turn, towards), gains);
  }
  const double sharpness = metres / head_radius_metres;
  if (sharpness >= 1) return;
  if (speakers_.empty()) return scale(gains + 1, point_.size() - 1, sharpness);
  const auto placed = [](const codecs::Speaker& speaker) {
    return !speaker.low_frequency && !std::isnan(speaker.azimuth_degrees);
  };
  const double even = 1 / static_cast<double>(std::ranges::count_if(speakers_, placed));
  for (std::size_t index = 0; index < speakers_.size(); ++index) {
    if (placed(speakers_[index]))
      gains[index] = static_cast<float>(
          std::sqrt(std::lerp(even, double{gains[index]} * gains[index], sharpness)));
  }
}

/// On loudspeakers it keeps its place. In a field it comes from all round.
void EmitterGains::split_off_diffuse(double share, float* gains) const {
  float* direct = gains + buses_.first_source_channel();
  float* diffuse = gains + buses_.layout.channels();
  for (std::size_t index = 0; index < buses_.diffuse_channels; ++index)
    diffuse[index] = static_cast<float>(
        std::sqrt(share) * (speakers_.empty() ? 1 / render::sn3d_to_n3d(index) : direct[index]));
  scale(direct, buses_.source_channels(), std::sqrt(1 - share));
}

void EmitterGains::compute(std::size_t index, const codecs::SceneBlock& block,
                           const ObjectState& object, const render::Quaternion& head,
                           const render::FocusCone& focus, float* gains) PERIPHON_NONBLOCKING {
  const codecs::Emitter& emitter = scene_.model().emitters[index];
  const codecs::SceneObject& model = scene_.model().objects[emitter.object];
  std::fill_n(gains, buses_.channels(), 0.0F);
  double gain = block.importance < scene_.options().min_importance ? 0 : object.gain * block.gain;
  if (gain == 0) return;

  float* sources = gains + buses_.first_source_channel();
  const auto& own_speaker = own_speakers_[index];
  const render::Quaternion turn = !follows_head(block, object) ? render::Quaternion{}
                                  : speakers_.empty()          ? head
                                                               : inverse(head);
  if (emitter.kind == Kind::ear) {
    if (buses_.layout.head_locked_channels > 0)
      gains[buses_.layout.field_channels() + emitter.index] = 1;
  } else if (emitter.kind == Kind::component) {
    if (emitter.index < buses_.layout.field_channels()) gains[emitter.index] = 1;
  } else if (buses_.source_channels() == 0) {
    return;
  } else if (emitter.kind == Kind::low_frequency) {
    own_speaker ? static_cast<void>(sources[*own_speaker] = 1)
                : panner_->pan_low_frequency(sources);
  } else if (model.place) {
    pan_source(object, turn, sources);
    scale(sources, buses_.source_channels(), object.distance_gain);
    if (const double metres = length(object.from_listener); metres > 0)
      gain *= focus.gain_towards(object.from_listener * (1 / metres));
  } else {
    Patch patch = patch_of(block, object.offsets);
    if (emitter.kind == Kind::bed) patch.width_degrees = patch.height_degrees = 0;
    const bool in_place = object.offsets == Offsets{};
    if (own_speaker && in_place)
      patch = {speakers_[*own_speaker].azimuth_degrees, speakers_[*own_speaker].elevation_degrees};
    if (block.snap && (in_place || emitter.kind == Kind::point))
      snap(*block.snap, block.snap_degrees, patch);
    pan_patch(patch, turn, sources);
    if (!block.head_locked.value_or(object.head_locked))
      gain *= focus.gain_towards(render::direction(patch.azimuth_degrees, patch.elevation_degrees));
    if (block.diffuse > 0) split_off_diffuse(block.diffuse, gains);
  }
  // A field feeds its reverbs from W.
  for (const auto& [reverb, feed] : model.reverb_gains) {
    if (emitter.kind != Kind::ear && emitter.index == 0 && reverb < buses_.reverbs)
      gains[buses_.first_reverb_channel() + reverb] += static_cast<float>(feed);
  }
  scale(gains, buses_.channels(), gain);
}

}  // namespace periphon::engine

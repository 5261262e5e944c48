#include "scene/emitter_gains.hpp"

#include "base/destination.hpp"
#include "render/harmonics.hpp"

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
      point_(panner_->channels()) {
  if (!buses.adm_layout) return;
  adm_objects_.emplace(*buses.adm_layout);
  adm_beds_.emplace(scene.model(), *buses.adm_layout);
  if (buses.layout.adm_decoder)
    normalise_field_packs(buses.adm_layout->field_decoder(buses.layout.order.value_or(0)));
}

/// So that a plane wave in each pack's own components has, on average, a power of 1.
void EmitterGains::normalise_field_packs(const render::FieldGains& decoder) {
  const std::size_t columns = render::channels_of_order(decoder.order);
  std::vector<double> powers(columns);
  for (std::size_t index = 0; index < decoder.gains.size(); ++index)
    powers[index % columns] +=
        std::pow(decoder.gains[index] / render::sn3d_to_n3d(index % columns), 2);
  for (const std::vector<std::size_t>& pack : scene_.model().field_packs) {
    double power = 0;
    for (const std::size_t acn : pack) power += acn < columns ? powers[acn] : 0;
    // These loudspeakers cannot play a pack that has only, say, height.
    field_pack_gains_.push_back(power > 1e-6 ? static_cast<float>(1 / std::sqrt(power)) : 0);
  }
}

/// In a field, the mean of the points' gains, which keeps W. On loudspeakers, of their powers.
void EmitterGains::add_patch(const Patch& patch, float* gains) {
  // The longer side lies along the patch's own equator, where it can go right round.
  const bool tall = patch.height_degrees > patch.width_degrees;
  const double longer = std::max(patch.width_degrees, patch.height_degrees);
  const double shorter = std::min({patch.width_degrees, patch.height_degrees, 180.0});
  if (longer < 0.01 && patch.share == 1 && speakers_.empty())
    return panner_->pan(rotate(patch.centre, {1, 0, 0}), gains);
  const auto steps = [](double size) {
    return size < 0.01 ? 1 : 1 + static_cast<int>(std::ceil(size / patch_step_degrees));
  };
  const auto angle = [&](double size, int step) {
    return size * ((step + 0.5) / steps(size) - 0.5);
  };
  const bool on_speakers = !speakers_.empty();
  const auto row_weight = [&](int row) { return std::cos(render::radians(angle(shorter, row))); };
  double total = 0;
  for (int row = 0; row < steps(shorter); ++row) total += row_weight(row) * steps(longer);
  for (int row = 0; row < steps(shorter); ++row) {
    const auto weight = static_cast<float>(patch.share * row_weight(row) / total);
    for (int column = 0; column < steps(longer); ++column) {
      render::Vector point = render::direction(angle(longer, column), angle(shorter, row));
      if (tall) std::swap(point.y, point.z);
      panner_->pan(rotate(patch.centre, point), point_.data());
      for (std::size_t index = 0; index < point_.size(); ++index)
        gains[index] += weight * point_[index] * (on_speakers ? point_[index] : 1);
    }
  }
}

render::Vector EmitterGains::pan_adm(std::size_t emitter, const AdmBlock& adm,
                                     const render::Quaternion& turn, float* gains) {
  const bool object = adm.scene.emitters[emitter].kind == Kind::point;
  const render::PolarPlace place = object ? polar_place_of(adm) : bed_place_of(adm);
  const render::Vector towards = render::direction(place[0], place[1]);
  const bool plain_point = object && !adm.block.cartesian && adm.block.details == 0 &&
                           adm.block.extent == codecs::Triple{} && place[2] >= 1;
  if (plain_point) {
    (buses_.adm_layout ? buses_.adm_layout->panner() : *panner_).pan(rotate(turn, towards), gains);
  } else if (adm_objects_ && adm_beds_) {
    object ? adm_objects_->pan(adm, turn, gains) : adm_beds_->pan(emitter, adm, turn, gains);
  } else if (!object) {
    panner_->pan(rotate(turn, towards), gains);
  } else {
    for (const Patch& patch : patches_of(adm, place))
      add_patch({turn * patch.centre, patch.width_degrees, patch.height_degrees, patch.share},
                gains);
  }
  return towards;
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
    add_patch({turn * render::turn_between({1, 0, 0}, towards), size, size}, gains);
    for (std::size_t index = 0; index < point_.size(); ++index)
      gains[index] = std::sqrt(gains[index]);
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
  const render::Quaternion turn = !follows_head(block, object) ? render::Quaternion{}
                                  : speakers_.empty()          ? head
                                                               : inverse(head);
  if (emitter.kind == Kind::ear) {
    if (buses_.layout.head_locked_channels > 0)
      gains[buses_.layout.field_channels() + emitter.index] = 1;
  } else if (emitter.kind == Kind::component) {
    if (emitter.index < buses_.layout.field_channels())
      gains[emitter.index] = emitter.field_pack && !field_pack_gains_.empty()
                                 ? field_pack_gains_[*emitter.field_pack]
                                 : 1;
  } else if (buses_.source_channels() == 0) {
    return;
  } else if (emitter.kind == Kind::low_frequency && !adm_beds_) {
    panner_->pan_low_frequency(sources);
  } else if (model.place) {
    pan_source(object, turn, sources);
    scale(sources, buses_.source_channels(), object.distance_gain);
    if (const double metres = length(object.from_listener); metres > 0)
      gain *= focus.gain_towards(object.from_listener * (1 / metres));
  } else {
    const codecs::Scene& scene = scene_.model();
    const render::Vector towards =
        pan_adm(index, {block, scene.details[block.details], scene, object.offsets}, turn, sources);
    if (!block.head_locked.value_or(object.head_locked) && emitter.kind != Kind::low_frequency)
      gain *= focus.gain_towards(towards);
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

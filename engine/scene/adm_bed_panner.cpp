#include "scene/adm_bed_panner.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "base/destination.hpp"
#include "scene/bed_mapping.hpp"

namespace periphon::engine {
namespace {

constexpr double bounds_tolerance = 1e-5;
constexpr Offsets no_offsets;

bool is_bed(const codecs::Emitter& emitter) {
  return emitter.kind == codecs::Emitter::Kind::bed ||
         emitter.kind == codecs::Emitter::Kind::low_frequency;
}

}  // namespace

render::PolarPlace bed_place_of(const AdmBlock& adm) PERIPHON_NONBLOCKING {
  const auto& labelled = adm.details.bed.place;
  return labelled ? with_offsets(*labelled, adm.offsets) : polar_place_of(adm);
}

AdmBedPanner::AdmBedPanner(const codecs::Scene& scene, const AdmLayout& layout)
    : speakers_(layout.speakers()),
      room_places_(layout.room_places()),
      panner_(layout.panner()),
      upper_front_at_45_(layout.channel_labelled("U+045").has_value()),
      by_label_(scene.details.size()),
      own_speakers_(scene.emitters.size()),
      in_place_(speakers_.size()),
      work_(speakers_.size()) {
  if (!layout.is_bs2051()) {
    match_whole_beds(scene);
    return;
  }
  allocentric_.emplace(layout.room_places());
  for (const codecs::Emitter& emitter : scene.emitters) {
    for (std::size_t index = 0; index < emitter.blocks.size() && is_bed(emitter); ++index) {
      const std::uint32_t details = emitter.blocks[index].details;
      if (index == 0 || details != emitter.blocks[index - 1].details)
        by_label_[details] =
            gains_by_label(scene.details[details].bed,
                           emitter.kind == codecs::Emitter::Kind::low_frequency, layout);
    }
  }
}

/// Another layout has no labels, but a bed that is much like it still passes through.
void AdmBedPanner::match_whole_beds(const codecs::Scene& scene) {
  std::map<std::size_t, std::vector<std::size_t>> beds;
  for (std::size_t index = 0; index < scene.emitters.size(); ++index) {
    const codecs::Emitter& emitter = scene.emitters[index];
    if (is_bed(emitter) && emitter.blocks.size() == 1) beds[emitter.object].push_back(index);
  }
  for (const auto& bed : beds) {
    std::vector<codecs::Speaker> own;
    for (const std::size_t index : bed.second) {
      const codecs::SceneBlock& block = scene.emitters[index].blocks[0];
      const render::PolarPlace place =
          bed_place_of({block, scene.details[block.details], scene, no_offsets});
      own.push_back(
          {place[0], place[1], scene.emitters[index].kind == codecs::Emitter::Kind::low_frequency});
    }
    const auto matches = codecs::match_speakers(own, speakers_, same_layout_degrees);
    for (std::size_t member = 0; matches && member < own.size(); ++member)
      own_speakers_[bed.second[member]] = (*matches)[member];
  }
}

/// The nearest, unless two are as near.
std::optional<std::size_t> AdmBedPanner::speaker_within_bounds(const AdmBlock& adm, bool in_room,
                                                               bool low_frequency) const {
  const codecs::Triple wanted =
      in_room ? room_place_of(adm, upper_front_at_45_) : polar_place_of(adm);
  const auto bounds = [&](std::size_t axis) {
    const auto& [least, most] = adm.details.bed.bounds[axis];
    return codecs::Range{least.value_or(wanted[axis]), most.value_or(wanted[axis])};
  };
  const auto holds = [&](std::size_t axis, double value) {
    return value > bounds(axis).min - bounds_tolerance &&
           value < bounds(axis).max + bounds_tolerance;
  };
  const auto as_vector = [&](const codecs::Triple& place) {
    return in_room ? render::Vector{place[0], place[1], place[2]}
                   : render::direction(place[0], place[1]) * place[2];
  };
  std::optional<std::size_t> found;
  double nearest = codecs::unbounded;
  double lfe_side = 1;  // BS.2051 has the first LFE low on the left, and a second on the right.
  for (std::size_t channel = 0; channel < speakers_.size(); ++channel) {
    const codecs::Speaker& speaker = speakers_[channel];
    if (speaker.low_frequency != low_frequency) continue;
    const codecs::Triple place =
        in_room         ? room_places_[channel].value_or(codecs::Triple{-lfe_side, 1, -1})
        : low_frequency ? codecs::Triple{45 * lfe_side, -30, 1}
                        : codecs::Triple{speaker.azimuth_degrees, speaker.elevation_degrees, 1};
    lfe_side = -1;
    const bool round = in_room ? holds(0, place[0])
                               : std::abs(place[1]) >= 90 - bounds_tolerance ||
                                     within_azimuths(place[0], bounds(0), bounds_tolerance);
    if (!round || !holds(1, place[1]) || !holds(2, place[2])) continue;
    const double distance = length(as_vector(place) - as_vector(wanted));
    if (distance < nearest + bounds_tolerance)
      found = distance > nearest - bounds_tolerance ? std::nullopt : std::optional(channel);
    nearest = std::min(nearest, distance);
  }
  return found;
}

void AdmBedPanner::pan_in_place(std::size_t emitter, const AdmBlock& adm, bool low_frequency,
                                float* gains) {
  const std::vector<float>& by_label = by_label_[adm.block.details];
  if (!by_label.empty()) {
    std::copy(by_label.begin(), by_label.end(), gains);
    return;
  }
  std::fill_n(gains, speakers_.size(), 0.0F);
  const bool in_room = adm.block.cartesian && allocentric_;
  std::optional<std::size_t> own = own_speakers_[emitter];
  if (!own && in_room == adm.block.cartesian)
    own = speaker_within_bounds(adm, in_room, low_frequency);
  if (own) {
    gains[*own] = 1;
  } else if (low_frequency) {
    panner_.pan_low_frequency(gains);
  } else if (adm.block.cartesian && allocentric_) {
    allocentric_->add_powers(room_place_of(adm, upper_front_at_45_), {}, 1, gains);
    for (std::size_t channel = 0; channel < speakers_.size(); ++channel)
      gains[channel] = std::sqrt(gains[channel]);
  } else {
    const render::PolarPlace place = bed_place_of(adm);
    panner_.pan(render::direction(place[0], place[1]), gains);
  }
}

/// Each loudspeaker that it fed moves, so that the least turn is the least change.
void AdmBedPanner::move(const Offsets& offsets, const render::Quaternion& turn, float* gains) {
  std::copy_n(gains, in_place_.size(), in_place_.data());
  std::fill_n(gains, in_place_.size(), 0.0F);
  for (std::size_t from = 0; from < in_place_.size(); ++from) {
    if (in_place_[from] == 0) continue;
    const render::PolarPlace place = with_offsets(
        {speakers_[from].azimuth_degrees, speakers_[from].elevation_degrees, 1}, offsets);
    panner_.pan(rotate(turn, render::direction(place[0], place[1])), work_.data());
    for (std::size_t to = 0; to < work_.size(); ++to)
      gains[to] += in_place_[from] * in_place_[from] * work_[to] * work_[to];
  }
  for (std::size_t to = 0; to < work_.size(); ++to) gains[to] = std::sqrt(gains[to]);
}

void AdmBedPanner::pan(std::size_t emitter, const AdmBlock& adm, const render::Quaternion& turn,
                       float* gains) PERIPHON_NONBLOCKING {
  const bool low_frequency =
      adm.scene.emitters[emitter].kind == codecs::Emitter::Kind::low_frequency;
  const AdmBlock in_place{adm.block, adm.details, adm.scene, no_offsets};
  pan_in_place(emitter, in_place, low_frequency, gains);
  if (low_frequency || (adm.offsets == no_offsets && turn == render::Quaternion{})) return;
  std::size_t fed = 0;
  for (std::size_t channel = 0; channel < speakers_.size(); ++channel)
    fed += gains[channel] != 0 ? 1U : 0U;
  // One that was panned between loudspeakers stays a single source.
  if (fed > 1 && by_label_[adm.block.details].empty() && !(adm.block.cartesian && allocentric_)) {
    const render::PolarPlace place = bed_place_of(adm);
    return panner_.pan(rotate(turn, render::direction(place[0], place[1])), gains);
  }
  move(adm.offsets, turn, gains);
}

}  // namespace periphon::engine

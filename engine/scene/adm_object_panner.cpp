#include "scene/adm_object_panner.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "base/destination.hpp"

namespace periphon::engine {
namespace {

constexpr double zone_tolerance = 1e-6;
constexpr double lock_tolerance = 1e-5;

bool in_zone(const codecs::Zone& zone, const render::PolarPlace& polar,
             const render::Vector& towards) {
  const auto holds = [&](std::size_t axis, double value) {
    return value > zone.bounds[axis].min - zone_tolerance &&
           value < zone.bounds[axis].max + zone_tolerance;
  };
  if (zone.cartesian) return holds(0, -towards.y) && holds(1, towards.x) && holds(2, towards.z);
  return holds(1, polar[1]) && (std::abs(polar[1]) > 90 - zone_tolerance ||
                                within_azimuths(polar[0], zone.bounds[0], zone_tolerance));
}

/// Of two stand-ins that are equally near, BS.2127 takes the one that moves the sound least from
/// front to back. Rounding makes the EBU's renderer choose otherwise in these cases, and we follow
/// it.
std::optional<double> ebu_tie_cost(const render::PolarPlace& from, const render::PolarPlace& to) {
  if (from[1] == 90 && (to[0] == 0 || std::abs(to[0]) == 180)) return 0.6;
  if (from[1] != 0 || to[1] != 0 || std::abs(to[0]) != 30) return std::nullopt;
  return from[0] == to[0] / 2 || from[0] == -4.5 * to[0] ? std::optional(0.0) : std::nullopt;
}

/// How bad a stand-in one loudspeaker is for another, with the weightiest reason first.
std::array<double, 4> stand_in_cost(const render::PolarPlace& from_polar,
                                    const render::Vector& from, const render::PolarPlace& to_polar,
                                    const render::Vector& to) {
  const auto layer = [](double elevation) {
    return elevation < -10 ? 0 : elevation < 10 ? 1 : elevation < 75 ? 2 : 3;
  };
  const auto half = [](double front) {
    return front > zone_tolerance ? 1 : front < -zone_tolerance ? -1 : 0;
  };
  // Its own layer, then those above it, then those below.
  const int rise = layer(to_polar[1]) - layer(from_polar[1]);
  return {static_cast<double>(rise >= 0 ? rise : 4 - rise),
          static_cast<double>(std::abs(half(from.x) - half(to.x))), length(from - to),
          ebu_tie_cost(from_polar, to_polar).value_or(std::abs(from.x - to.x))};
}

/// Below 0 if the first is less, and 0 for a tie.
double compare_costs(const std::array<double, 4>& first, const std::array<double, 4>& second) {
  for (std::size_t index = 0; index < first.size(); ++index) {
    if (std::abs(first[index] - second[index]) >= zone_tolerance)
      return first[index] - second[index];
  }
  return 0;
}

}  // namespace

AdmObjectPanner::AdmObjectPanner(const AdmLayout& layout)
    : extent_(layout.extent_panner()),
      upper_front_at_45_(layout.channel_labelled("U+045").has_value()),
      excluded_(layout.speakers().size()),
      work_(layout.speakers().size()) {
  if (layout.is_bs2051()) allocentric_.emplace(layout.room_places());
  for (std::size_t channel = 0; channel < layout.speakers().size(); ++channel) {
    const codecs::Speaker& speaker = layout.speakers()[channel];
    if (speaker.low_frequency || std::isnan(speaker.azimuth_degrees)) continue;
    speakers_.push_back(
        {channel,
         {std::remainder(speaker.azimuth_degrees, 360), speaker.elevation_degrees, 1},
         towards(speaker),
         allocentric_ ? layout.room_places()[channel].value_or(render::RoomPlace{})
                      : render::RoomPlace{}});
  }
  std::ranges::sort(speakers_, {}, [](const Speaker& one) {
    return std::tuple(std::abs(one.polar[1]), one.polar[1], std::abs(one.polar[0]), one.polar[0]);
  });
}

bool AdmObjectPanner::mark_excluded(const codecs::BlockDetails& details, bool in_room) {
  if (details.excluded_zones.empty()) return false;
  for (const Speaker& speaker : speakers_) {
    excluded_[speaker.channel] = 0;
    for (const codecs::Zone& zone : details.excluded_zones) {
      if (in_zone(zone, speaker.polar, speaker.towards)) excluded_[speaker.channel] = 1;
    }
  }
  std::size_t count = 0;
  for (const Speaker& speaker : speakers_) {
    // One on a side wall takes its whole row with it, or its sound would cross the room.
    if (!in_room || excluded_[speaker.channel] == 0 || std::abs(speaker.place[0]) != 1 ||
        std::abs(speaker.place[1]) == 1)
      continue;
    for (const Speaker& other : speakers_) {
      if (other.place[1] == speaker.place[1] && other.place[2] == speaker.place[2])
        excluded_[other.channel] = 1;
    }
  }
  for (const Speaker& speaker : speakers_) count += excluded_[speaker.channel] != 0 ? 1U : 0U;
  return count > 0 && count < speakers_.size();
}

/// `distances` gives the one that the limit is on, and the one that chooses among those within it.
template <class Distances>
const AdmObjectPanner::Speaker* AdmObjectPanner::locked_speaker(double limit, bool skip_excluded,
                                                                Distances distances) const {
  const auto distance_to = [&](const Speaker& speaker) {
    const std::array<double, 2> both = distances(speaker);
    const bool open =
        both[0] < limit + lock_tolerance && !(skip_excluded && excluded_[speaker.channel] != 0);
    return open ? both[1] : codecs::unbounded;
  };
  double nearest = codecs::unbounded;
  for (const Speaker& speaker : speakers_) nearest = std::min(nearest, distance_to(speaker));
  for (const Speaker& speaker : speakers_) {
    if (distance_to(speaker) < nearest + lock_tolerance) return &speaker;
  }
  return nullptr;
}

void AdmObjectPanner::move_excluded_powers(float* powers) {
  for (const Speaker& from : speakers_) {
    if (excluded_[from.channel] == 0 || powers[from.channel] == 0) continue;
    const auto cost_of = [&](const Speaker& to) {
      return stand_in_cost(from.polar, from.towards, to.polar, to.towards);
    };
    std::array<double, 4> least{codecs::unbounded, 0, 0, 0};
    float ties = 0;
    for (const Speaker& to : speakers_) {
      const double difference = excluded_[to.channel] != 0 ? 1 : compare_costs(cost_of(to), least);
      if (difference < 0) least = cost_of(to);
      ties = difference < 0 ? 1 : difference == 0 ? ties + 1 : ties;
    }
    for (const Speaker& to : speakers_) {
      if (excluded_[to.channel] == 0 && compare_costs(cost_of(to), least) == 0)
        powers[to.channel] += powers[from.channel] / ties;
    }
    powers[from.channel] = 0;
  }
}

void AdmObjectPanner::pan_polar(const AdmBlock& adm, const render::Quaternion& turn,
                                float* powers) {
  render::PolarPlace place = polar_place_of(adm);
  if (const auto& limit = adm.details.lock_distance) {
    const render::Vector wanted = render::direction(place[0], place[1]) * place[2];
    const Speaker* locked = locked_speaker(*limit, false, [&](const Speaker& speaker) {
      const double distance = length(wanted - speaker.towards);
      return std::array{distance, distance};
    });
    if (locked != nullptr) place = locked->polar;
  }
  for (const Patch& patch : patches_of(adm, place))
    extent_.add_powers(turn * patch.centre, patch.width_degrees, patch.height_degrees, patch.share,
                       work_.data(), powers);
  if (mark_excluded(adm.details, false)) move_excluded_powers(powers);
}

void AdmObjectPanner::pan_in_room(const AdmBlock& adm, render::AllocentricPanner& panner,
                                  const render::Quaternion& turn, float* powers) {
  const bool excludes = mark_excluded(adm.details, true);
  panner.exclude(excludes ? excluded_.data() : nullptr);
  render::RoomPlace place = room_place_of(adm, upper_front_at_45_);
  if (const auto& limit = adm.details.lock_distance) {
    const Speaker* locked = locked_speaker(*limit, excludes, [&](const Speaker& speaker) {
      const render::Vector apart{place[0] - speaker.place[0], place[1] - speaker.place[1],
                                 place[2] - speaker.place[2]};
      // It would rather slide along its row than leave it, or its layer.
      return std::array{length(apart),
                        render::length({apart.x / 4, 2 * apart.y, std::sqrt(32.0) * apart.z})};
    });
    if (locked != nullptr) place = locked->place;
  }
  const auto add = [&](double apart, double share) {
    if (share == 0) return;
    const render::RoomPlace own{std::clamp(place[0] + apart, -1.0, 1.0), place[1], place[2]};
    // As in the EBU's renderer, the height spreads it along Y and the depth along Z.
    panner.add_powers(turned(own, turn), adm.block.extent, share, powers);
  };
  const std::array<double, 2> shares = divergence_shares(adm.details.divergence);
  add(0, shares[0]);
  add(adm.details.divergence_range, shares[1]);
  add(-adm.details.divergence_range, shares[1]);
}

void AdmObjectPanner::pan(const AdmBlock& adm, const render::Quaternion& turn, float* gains)
    PERIPHON_NONBLOCKING {
  std::fill_n(gains, work_.size(), 0.0F);
  if (adm.block.cartesian && allocentric_) {
    pan_in_room(adm, *allocentric_, turn, gains);
  } else {
    pan_polar(adm, turn, gains);
  }
  for (std::size_t channel = 0; channel < work_.size(); ++channel)
    gains[channel] = std::sqrt(gains[channel]);
}

}  // namespace periphon::engine

#pragma once

#include "base/adm_layout.hpp"
#include "render/allocentric_panner.hpp"
#include "scene/adm_positions.hpp"

namespace periphon::engine {

/// Where a bed's channel is, if there are no loudspeakers to go by.
render::PolarPlace bed_place_of(const AdmBlock& adm) PERIPHON_NONBLOCKING;

/// The gains of ADM's DirectSpeakers channels for loudspeakers, by ITU-R BS.2127: a mapping rule, a
/// label, a loudspeaker within its bounds, or else panning. All but the constructor is real-time
/// safe.
class AdmBedPanner {
 public:
  /// `layout` must outlive it.
  AdmBedPanner(const codecs::Scene& scene, const AdmLayout& layout);

  /// `turn` turns the programme in the room.
  void pan(std::size_t emitter, const AdmBlock& adm, const render::Quaternion& turn, float* gains)
      PERIPHON_NONBLOCKING;

 private:
  void match_whole_beds(const codecs::Scene& scene);
  std::optional<std::size_t> speaker_within_bounds(const AdmBlock& adm, bool in_room,
                                                   bool low_frequency) const;
  void pan_in_place(std::size_t emitter, const AdmBlock& adm, bool low_frequency, float* gains);
  void move(const Offsets& offsets, const render::Quaternion& turn, float* gains);

  const std::vector<codecs::Speaker>& speakers_;
  const std::vector<std::optional<render::RoomPlace>>& room_places_;
  const render::SourcePanner& panner_;
  std::optional<render::AllocentricPanner> allocentric_;
  bool upper_front_at_45_;
  std::vector<std::vector<float>> by_label_;              ///< For each of the scene's details.
  std::vector<std::optional<std::size_t>> own_speakers_;  ///< For each emitter.
  std::vector<float> in_place_;
  std::vector<float> work_;
};

}  // namespace periphon::engine

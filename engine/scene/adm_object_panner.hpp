#pragma once

#include "base/adm_layout.hpp"
#include "render/allocentric_panner.hpp"
#include "scene/adm_positions.hpp"

namespace periphon::engine {

/// An ADM object's gains for loudspeakers, by ITU-R BS.2127. A Cartesian object is converted to
/// polar unless the layout is one of BS.2051's. All but the constructor is real-time safe.
class AdmObjectPanner {
 public:
  /// `layout` must outlive it.
  explicit AdmObjectPanner(const AdmLayout& layout);

  /// `turn` turns the programme in the room.
  void pan(const AdmBlock& adm, const render::Quaternion& turn, float* gains) PERIPHON_NONBLOCKING;

 private:
  /// One that is no LFE.
  struct Speaker {
    std::size_t channel;
    render::PolarPlace polar;
    render::Vector towards;
    render::RoomPlace place;
  };

  /// Returns whether some are excluded, and some are left.
  bool mark_excluded(const codecs::BlockDetails& details, bool in_room);
  template <class Distances>
  const Speaker* locked_speaker(double limit, bool skip_excluded, Distances distances) const;
  void move_excluded_powers(float* powers);
  void pan_polar(const AdmBlock& adm, const render::Quaternion& turn, float* powers);
  void pan_in_room(const AdmBlock& adm, render::AllocentricPanner& panner,
                   const render::Quaternion& turn, float* powers);

  const render::ExtentPanner& extent_;
  std::optional<render::AllocentricPanner> allocentric_;
  bool upper_front_at_45_;
  std::vector<Speaker> speakers_;  ///< In the order that breaks a channel lock's ties.
  std::vector<char> excluded_;     ///< By channel.
  std::vector<float> work_;
};

}  // namespace periphon::engine

#pragma once

#include "render/focus_cone.hpp"
#include "render/nonblocking.hpp"
#include "scene/adm_bed_panner.hpp"
#include "scene/adm_object_panner.hpp"
#include "scene/buses.hpp"
#include "scene/object_tracker.hpp"

namespace periphon::engine {

/// Works out an emitter's gain into each bus.
class EmitterGains {
 public:
  EmitterGains(const LiveScene& scene, const Buses& buses, const Destination& destination);

  /// Whether its gains depend on the head. Those for a field do not, as that is turned afterwards.
  bool follows_head(const codecs::SceneBlock& block, const ObjectState& object) const {
    return block.head_locked.value_or(object.head_locked) != (buses_.layout.speaker_channels > 0);
  }

  /// Writes a gain for each bus. `head` is in the scene's axes. Real-time safe.
  void compute(std::size_t emitter, const codecs::SceneBlock& block, const ObjectState& object,
               const render::Quaternion& head, const render::FocusCone& focus, float* gains)
      PERIPHON_NONBLOCKING;

 private:
  void normalise_field_packs(const render::FieldGains& decoder);
  void add_patch(const Patch& patch, float* gains);
  /// Returns its direction in the scene.
  render::Vector pan_adm(std::size_t emitter, const AdmBlock& adm, const render::Quaternion& turn,
                         float* gains);
  void pan_source(const ObjectState& object, const render::Quaternion& turn, float* gains);
  void split_off_diffuse(double share, float* gains) const;

  const LiveScene& scene_;
  Buses buses_;
  std::vector<codecs::Speaker> speakers_;
  std::shared_ptr<const render::SourcePanner> panner_;
  // These three are for ADM on loudspeakers.
  std::optional<AdmObjectPanner> adm_objects_;
  std::optional<AdmBedPanner> adm_beds_;
  std::vector<float> field_pack_gains_;
  std::vector<float> point_;
};

}  // namespace periphon::engine

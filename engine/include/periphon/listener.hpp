#pragma once

#include <optional>

#include "periphon/live_sources.hpp"
#include "periphon/options.hpp"
#include "periphon/scene.hpp"

namespace periphon {

namespace engine {
class Controls;
}

/// The time on std::chrono::steady_clock. Real-time safe.
PERIPHON_API double steady_seconds() PERIPHON_NONBLOCKING;

/// A cone of attention. The default turns nothing down.
struct Focus {
  double outside_db = 0;  ///< The gain outside it, from minus infinity to 0.
  double width_degrees =
      90;  ///< From edge to edge: 1 to 360. A field's order limits how narrow it can be.
  /// Its axis, as a direction in the scene of any length. Empty to follow the gaze.
  std::optional<Place> direction = std::nullopt;
};

/// The controls that a Player and a Renderer share. Any thread may call them at any time, and
/// none causes a click. All but the virtual ones are real-time safe.
class PERIPHON_API Listener {
 public:
  virtual ~Listener() = default;
  Listener(const Listener&) = delete;
  Listener& operator=(const Listener&) = delete;

  /// Starts to take effect in the next block, and a lone step settles in 5 ms. A steady stream of
  /// poses is bridged by prediction. `seconds` is when the pose was measured, on any steady clock;
  /// without it, the time of the call is used. If the caller is also the thread that renders, that
  /// is the time of the audio rendered so far, so rendering in bursts does no harm.
  /// A time up to 0.5 s ahead on the clock of steady_seconds() counts as in set_pose_ahead.
  /// Returns false, and changes nothing, if the pose has no length or is not finite.
  bool set_pose(const Pose& head, std::optional<double> seconds = std::nullopt)
      PERIPHON_NONBLOCKING;

  /// For a pose that the head will have that long from now, such as OpenXR's for its predicted
  /// display time. It is held back so that it is heard then, if the output latency is shorter.
  /// Returns false as set_pose does, and unless `seconds_from_now` is from -0.5 to 0.5.
  bool set_pose_ahead(const Pose& head, double seconds_from_now) PERIPHON_NONBLOCKING;

  /// Whether a steady movement is also predicted over the output latency, to the moment that the
  /// sound reaches the ear. It starts off. Prediction never goes beyond 150 ms or 30 degrees.
  void set_predict_to_ear(bool on) PERIPHON_NONBLOCKING;

  /// Turns down what lies outside a cone: fields, loudspeaker tracks and objects, but nothing that
  /// is head-locked. It glides over 120 ms. Returns false, and changes nothing, if it is out of
  /// range.
  bool set_focus(const Focus& focus) PERIPHON_NONBLOCKING;

  /// Where the head is, from a scene's listener. Only scenes with distances hear it. Returns false,
  /// and changes nothing, unless it is finite.
  bool set_place(const Place& head) PERIPHON_NONBLOCKING;

  /// Makes the way that the head now faces the front, and its place the listener's. The horizon
  /// stays level. A pose given to Renderer::process counts too.
  void recentre() PERIPHON_NONBLOCKING;

  /// Turns the whole scene, as a pose turns a head: yaw 30 moves a front source to azimuth 30.
  /// Returns false as set_pose does.
  bool set_scene_offset(const Pose& scene) PERIPHON_NONBLOCKING;

  enum class Gain { master, field, head_locked };
  /// Minus infinity mutes. Returns false, and changes nothing, for NaN or above 60 dB.
  bool set_gain(Gain which, double decibels) PERIPHON_NONBLOCKING;

  /// Designs the new filters on the calling thread, then fades to them. A Player that is not
  /// offline never waits for the optimiser: it uses MagLS until its own thread has finished. Throws
  /// InputError or UsageError, and then the old set stays.
  virtual void set_hrtf(const Hrtf& hrtf) = 0;

  /// Fades to another downmix, DRC and loudness, within 0.1 s. DRC gains that a stream stores
  /// change only after what is already decoded. Throws UsageError if an input lacks
  /// an ID that is named, or if the output's channels would change; the old levels then stay.
  virtual void set_levels(const Levels& levels) = 0;

  /// The objects of an item, or of a Renderer's Scene. Valid for as long as this is. Throws
  /// UsageError if it is no scene.
  virtual SceneControls& scene(std::size_t item) = 0;

  /// The sources that can be added while playing. Valid for as long as this is. Throws UsageError
  /// unless RenderOptions::live_sources made room for some.
  virtual LiveSources& sources();

 protected:
  Listener() = default;
  virtual engine::Controls& controls() PERIPHON_NONBLOCKING = 0;
};

}  // namespace periphon

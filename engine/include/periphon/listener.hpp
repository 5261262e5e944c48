#pragma once

/// @file
/// The Listener interface: head pose, focus, gains and the other controls that apply while playing.

#include <optional>

#include "periphon/live_sources.hpp"
#include "periphon/options.hpp"
#include "periphon/scene.hpp"

namespace periphon {

/// @cond
namespace engine {
class Controls;
}
/// @endcond

/// Returns the time on `std::chrono::steady_clock`, for timestamps given to Listener::set_pose.
///
/// Thread-safe and real-time safe.
PERIPHON_API double steady_seconds() PERIPHON_NONBLOCKING;

/// A cone outside which sound is turned down, for Listener::set_focus. The default has no effect.
struct Focus {
  double outside_db = 0;  ///< The gain outside the cone, from minus infinity to 0.
  /// The cone's angle from edge to edge, from 1 to 360. A sound field's order limits how narrow it
  /// can be in practice.
  double width_degrees = 90;
  /// The cone's axis in the scene, as a vector of any length but 0. Empty to follow the gaze.
  std::optional<Place> direction = std::nullopt;
};

/// The controls that Player, Renderer and Comparison share, such as the head pose and the gains.
///
/// Any thread may call them at any time, and none causes a click. All are real-time safe except
/// set_hrtf(), set_levels(), scene() and sources().
class PERIPHON_API Listener {
 public:
  /// Destroys the player, renderer or comparison. First detach any Tracker that feeds it.
  virtual ~Listener() = default;
  /// @cond
  Listener(const Listener&) = delete;
  Listener& operator=(const Listener&) = delete;
  /// @endcond

  /// Sets the orientation of the listener's head.
  ///
  /// It starts to take effect in the next block, and a single step settles in 5 ms. In a steady
  /// stream of poses, the movement between them is predicted. Thread-safe and real-time safe.
  /// @param head The orientation. It is normalised for you.
  /// @param seconds When the pose was measured, on any steady clock. By default it is the time of
  /// the call or, on the thread that renders, the time of the audio rendered so far, so that
  /// rendering in bursts does no harm. A time up to 0.5 s ahead of steady_seconds() is treated as
  /// in set_pose_ahead().
  /// @return False, with nothing changed, if the quaternion is zero or a value is not finite.
  bool set_pose(const Pose& head, std::optional<double> seconds = std::nullopt)
      PERIPHON_NONBLOCKING;

  /// Sets the orientation that the head is predicted to have a short time from now.
  ///
  /// Use it for a pose such as OpenXR's for its predicted display time. If the output latency is
  /// shorter than that time, the pose is held back so that it is heard at the right moment.
  /// Thread-safe and real-time safe.
  /// @param head The predicted orientation.
  /// @param seconds_from_now When the head will have it, from -0.5 to 0.5.
  /// @return False, with nothing changed, if the quaternion is zero or not finite, or the time is
  /// out of range.
  bool set_pose_ahead(const Pose& head, double seconds_from_now) PERIPHON_NONBLOCKING;

  /// Sets whether steady head movement is also predicted across the output latency.
  ///
  /// The pose is then extrapolated to the moment when the sound reaches the ear, but never by more
  /// than 150 ms or 30 degrees. It is off at first. Thread-safe and real-time safe.
  void set_predict_to_ear(bool on) PERIPHON_NONBLOCKING;

  /// Turns down the sound that comes from outside a cone.
  ///
  /// It acts on sound fields, loudspeaker tracks and objects, but not on head-locked sound. A
  /// change glides over 120 ms. Thread-safe and real-time safe.
  /// @return False, with nothing changed, if a field of `focus` is out of range.
  bool set_focus(const Focus& focus) PERIPHON_NONBLOCKING;

  /// Sets the position of the head, in metres from the scene's own listening position.
  ///
  /// It affects only scenes whose sources have distances. Thread-safe and real-time safe.
  /// @return False, with nothing changed, if the position is not finite.
  bool set_place(const Place& head) PERIPHON_NONBLOCKING;

  /// Makes the head's present heading the front, and its position the scene's listening position.
  ///
  /// The horizon stays level. It also applies to a pose given to Renderer::process. Thread-safe and
  /// real-time safe.
  void recentre() PERIPHON_NONBLOCKING;

  /// Rotates the whole scene, in the way that a pose rotates a head.
  ///
  /// A yaw of 30 moves a source in front to azimuth 30. Thread-safe and real-time safe.
  /// @return False, with nothing changed, if the quaternion is zero or not finite.
  bool set_scene_offset(const Pose& scene) PERIPHON_NONBLOCKING;

  /// The part of the sound that set_gain() acts on.
  enum class Gain {
    master,      ///< The whole output.
    field,       ///< The sound that is fixed in the scene, and so moves when the head turns.
    head_locked  ///< The head-locked stereo pair.
  };
  /// Sets the master, sound-field or head-locked gain, with a 20 ms fade.
  ///
  /// Thread-safe and real-time safe.
  /// @param which The gain to set. Each is 0 dB at first.
  /// @param decibels At most 60. Minus infinity mutes.
  /// @return False, with nothing changed, for NaN or a gain above 60 dB.
  bool set_gain(Gain which, double decibels) PERIPHON_NONBLOCKING;

  /// Changes the HRTF set or headphone filter, with a cross-fade.
  ///
  /// It designs the new filters on the calling thread, which can take seconds. A Player that is not
  /// offline does not wait for BinauralMethod::optimised: MagLS filters play until a background
  /// thread has finished. If it throws, the old set stays. Thread-safe, but not real-time safe.
  /// @throws InputError if the SOFA file or headphone filter cannot be used.
  /// @throws UsageError if a field of `hrtf` is out of range or does not suit the target.
  /// @throws Cancelled if RenderOptions::keep_going returns false.
  virtual void set_hrtf(const Hrtf& hrtf) = 0;

  /// Changes the downmix, dynamic range control (DRC) and loudness, with a cross-fade.
  ///
  /// The change is heard within 0.1 s, except that DRC gains stored in a stream change only after
  /// the audio that is already decoded. Thread-safe, but not real-time safe.
  /// @throws UsageError if a value is out of range, an input lacks a downmix or DRC set that is
  /// named, or the number of output channels would change. The old levels stay.
  virtual void set_levels(const Levels& levels) = 0;

  /// Returns the controls for the objects of a scene.
  ///
  /// They are valid until this listener is destroyed. Thread-safe, but not real-time safe.
  /// @param item The number of a Player's playlist item, or 0 for a Renderer's Scene.
  /// @throws UsageError if there is no such item, or it is not a scene.
  virtual SceneControls& scene(std::size_t item) = 0;

  /// Returns the pool of sources that can be added and removed while playing.
  ///
  /// It is valid until this listener is destroyed. Thread-safe. It can throw, so get the reference
  /// outside the audio callback.
  /// @throws UsageError unless RenderOptions::live_sources reserved some sources.
  virtual LiveSources& sources();

 protected:
  /// @cond
  Listener() = default;
  virtual engine::Controls& controls() PERIPHON_NONBLOCKING = 0;
  /// @endcond
};

}  // namespace periphon

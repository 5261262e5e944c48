#pragma once

/// @file
/// Object-based scenes: building your own, and describing and controlling glTF and ADM ones.

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "periphon/pose.hpp"

namespace periphon {

/// A source's spread, directivity and occlusion.
///
/// The default is an unobstructed, omnidirectional point.
struct SourceShape {
  double spread_degrees = 0;  ///< The angle that it fills around the listener, from 0 to 360.
  /// The polar pattern: from 0 for omnidirectional, through 0.5 for cardioid, to 1 for figure of
  /// eight. At an angle from its front, the direct sound's gain is
  /// `pow(abs(1 - directivity + directivity * cos(angle)), sharpness)`.
  double directivity = 0;
  double sharpness = 1;  ///< An exponent that narrows the polar pattern, from 1 to 100.
  Pose facing = {};      ///< The source's orientation. It points along this pose's front.
  /// How much the source is obstructed, from 0 to 1. At 1, it is 12 dB down at low frequencies and
  /// 36 dB down at high ones. No other part of a shape affects a field or a head-locked sound.
  double occlusion = 0;
};

/// A scene of positioned sources and reverbs that you build in code.
///
/// As the Input of a Player or render_file(), it plays each source's media file. A Renderer instead
/// takes the sources' channels, in order, as its input. A value that is out of range makes any of
/// them throw UsageError.
struct Scene {
  /// How a source's gain falls with distance, by Web Audio's formulas.
  ///
  /// Below, d is the distance, r is Source::reference_metres, m is Source::max_metres and f is
  /// Source::rolloff. Each formula gives 1 up to r. See docs/scenes.md.
  enum class Attenuation {
    none,         ///< The gain does not depend on distance.
    linear,       ///< The gain is `1 - f * (d - r) / (m - r)`, held from m on, and at least 0.
    inverse,      ///< The gain is `r / (r + f * (d - r))`.
    exponential,  ///< The gain is `pow(d / r, -f)`.
    custom        ///< The gain comes from SceneOptions::custom_attenuation.
  };

  /// A point source or a sound field in a Scene.
  struct Source {
    std::string id;  ///< A unique ID for ObjectChange::id. By default its index, such as "0".
    std::filesystem::path media = {};  ///< The audio file that it plays. A Renderer ignores this.
    bool loop = false;                 ///< Whether the media starts again at its end.
    /// When the media starts, from 0. Empty to wait for an ObjectChange with the key "start".
    std::optional<double> start_seconds = 0;
    /// An ambisonic order, up to 31, makes the source a sound field, whose #place is ignored.
    std::optional<unsigned> order = {};
    Place place = {};    ///< Its position, in metres. The listener starts at the origin.
    double gain_db = 0;  ///< At most 60. Minus infinity mutes.
    Attenuation attenuation = Attenuation::inverse;  ///< How its gain falls with distance.
    double reference_metres = 1;  ///< The distance up to which there is no attenuation. Above 0.
    double max_metres = 100;  ///< The distance at which the linear model stops falling. Above 0.
    double rolloff = 1;       ///< How steeply the gain falls with distance. 0 or more.
    /// Its send level to each of Scene::reverbs, at most 60. Reverbs beyond this list get nothing.
    std::vector<double> reverb_gains_db = {};
    SourceShape shape = {};  ///< Its spread, directivity and occlusion.
  };

  /// A diffuse reverb tail, with no early reflections, that sources can feed.
  struct Reverb {
    /// A reverb's decay time and level at one frequency.
    struct Band {
      double hz = 1000;         ///< The frequency, from 1 to 1000000.
      double rt60_seconds = 1;  ///< The time to decay by 60 dB, from 0.01 to 20.
      /// The diffuse-to-source ratio (DSR), from -200 to 40. It is the tail's energy relative to
      /// the direct sound's at the reference distance.
      double dsr_db = -10;
    };
    std::vector<Band> bands;      ///< From 1 to 256 bands, in any order.
    double predelay_seconds = 0;  ///< The delay before the tail starts, from 0 to 2.
  };

  std::vector<Source> sources;       ///< From 1 to 1024 sources.
  std::vector<Reverb> reverbs = {};  ///< Up to 8 reverbs, which the sources share.
};

/// A change to one property of a scene's object. It replaces any earlier change to that property.
struct ObjectChange {
  std::string id;  ///< The object's ID or name, as in SceneInfo::Object.
  /// The property to change. SceneInfo::Object::controls lists those that an object allows.
  ///
  /// | Key | Value |
  /// |---|---|
  /// | "on" | 1 or 0 |
  /// | "gain" | A gain in dB |
  /// | "azimuth", "elevation" | Degrees to add |
  /// | "distance" | A factor |
  /// | "x", "y", "z" | An offset: in ADM's axes for ADM, and otherwise metres front, left and up |
  /// | "start" | When the object's media starts, in seconds |
  ///
  /// During playback, "start" with any value starts waiting media now, or starts it again.
  std::string key;
  double value = 0;  ///< The new value, in the unit of #key.
};

/// A callback that returns the linear gain for a source with Scene::Attenuation::custom.
///
/// `object` is an index in SceneInfo::objects, and `metres` is the source's distance. `parameters`
/// are the glTF source's own or, in a Scene, its `max_metres` and `rolloff`. A gain that is NaN or
/// above 1000 in size is taken as 0. It is called on the audio thread, so it must not allocate,
/// lock, wait or throw.
using AttenuationHandler =
    std::function<double(std::size_t object, double metres, const std::vector<double>& parameters)>;

/// How to play a glTF scene, an ADM programme or a Scene.
struct SceneOptions {
  std::string programme;  ///< The ID or name of the ADM programme. Empty for the lowest ID.
  std::vector<ObjectChange> changes;  ///< Changes to objects, applied in order before playing.
  int min_importance = 0;      ///< ADM objects of lower importance are left out. From 0 to 10.
  double duck_db = 0;          ///< How far other objects are ducked under dialogue, from 0 to 100.
  bool allow_outside = false;  ///< Lets a glTF file refer to files outside its own folder.
  /// Gives the gain for Scene::Attenuation::custom. If it is empty, the gain is 1, with a notice.
  AttenuationHandler custom_attenuation;
};

/// The programmes, objects and media of a scene, in MediaInfo::scene.
struct SceneInfo {
  /// An ADM programme, which SceneOptions::programme can choose.
  struct Programme {
    std::string id;       ///< Its `audioProgrammeID`.
    std::string name;     ///< Its `audioProgrammeName`.
    bool played = false;  ///< Whether it is the programme that will be played.
  };

  /// A property that an ObjectChange may set, and its range.
  struct Control {
    std::string key;  ///< The property's name for ObjectChange::key.
    double min = 0;   ///< The lowest value allowed, which may be minus infinity.
    double max = 0;   ///< The highest value allowed, which may be infinity.
  };

  /// An ADM object, or a source in a glTF scene or a Scene.
  struct Object {
    std::string id;    ///< Its ID for ObjectChange::id.
    std::string name;  ///< Its name, if it has one, which ObjectChange::id also accepts.
    std::string kind;  ///< Its type, such as "Object" or "HOA". Empty if it only holds others.
    /// The index of the object that holds it, which comes earlier. Empty at the top level.
    std::optional<std::size_t> parent;
    std::size_t channels = 0;           ///< How many channels of its own it has.
    double start_seconds = 0;           ///< When it starts, from the start of the scene.
    std::optional<double> end_seconds;  ///< When it ends. Empty if it has no set end.
    bool on = true;                     ///< Whether it is switched on, after SceneOptions::changes.
    int importance = 10;                ///< ADM's importance, from 0 to 10.
    int dialogue = 0;          ///< 0 for no dialogue, 1 for dialogue alone, and 2 for a mix.
    bool head_locked = false;  ///< Whether it stays fixed relative to the head.
    /// The ID of the default object in its group of alternatives (ADM's complementary objects).
    /// Empty if it is in no group.
    std::string group;
    /// Its position at the start, from the listener and in the listener's axes. Empty unless it is
    /// a point source in a glTF scene or a Scene.
    std::optional<Place> place;
    /// The name of its Scene::Attenuation model, such as "inverse". Empty if it has no #place.
    std::string attenuation;
    std::vector<Control> controls;  ///< The properties that may be changed.
  };

  /// Audio that the scene's sources play.
  struct Media {
    std::string name;                     ///< What errors and notices call it.
    std::optional<double> start_seconds;  ///< When it starts. Empty if it waits for a trigger.
    bool loop = false;                    ///< Whether it starts again at its end.
  };

  std::string format;                 ///< "ADM", "glTF", or "host" for a Scene.
  std::vector<Programme> programmes;  ///< The ADM programmes to choose from.
  std::vector<Object> objects;        ///< The objects, indexed as SceneControls::move expects.
  std::string listener;               ///< Where the listener is, in words, such as "at the origin".
  std::vector<Scene::Reverb> reverbs;  ///< The reverbs that its sources can feed.
  std::vector<Media> media;            ///< The audio that a glTF scene or a Scene refers to.
  std::string fault;                   ///< Why it cannot be played. Empty if it can.
  /// The start timecode of the ADM programme that is played, if it has one.
  std::optional<double> start_seconds = {};
  /// The end timecode of the ADM programme that is played, if any. Nothing is heard after it.
  std::optional<double> end_seconds = {};
};

/// Controls the objects of a scene while it plays.
///
/// Get it from Listener::scene. Any thread may call, and no change causes a click.
class PERIPHON_API SceneControls {
 public:
  /// Destroys the controls. Their Player or Renderer owns them, so never delete them yourself.
  virtual ~SceneControls() = default;

  /// Changes a property of an object.
  ///
  /// Switching on one object in a group of alternatives switches the others off. Media that waits
  /// for "start" is heard from the next block, each time that it is started. Thread-safe, but not
  /// real-time safe.
  /// @return The value that was applied. One that is out of range is clamped, with a notice.
  /// @throws UsageError if the ID or key is unknown, the file forbids the change, the value is NaN,
  /// or "on" is not 1 or 0.
  virtual double set(const ObjectChange& change) = 0;
  /// Returns the present value of an object's property. Thread-safe, but not real-time safe.
  /// @param id The object's ID or name.
  /// @param key The property, as in ObjectChange::key.
  /// @throws UsageError if the ID or key is unknown.
  virtual double get(const std::string& id, const std::string& key) const = 0;

  /// Moves a source of a Scene or a glTF scene.
  ///
  /// It glides there in about 10 ms, or jumps if it is silent. Thread-safe and real-time safe.
  /// @param object The source's index in Scene::sources or SceneInfo::objects.
  /// @param place In a Scene, its new position. In a glTF scene, its offset from its node.
  /// @return False if there is no such source, it is an ADM object, or `place` is not finite.
  virtual bool move(std::size_t object, const Place& place) PERIPHON_NONBLOCKING = 0;
  /// Sets the spread, directivity and occlusion of a source of a Scene or a glTF scene.
  ///
  /// The first argument is the source's index in Scene::sources or SceneInfo::objects. The change
  /// glides for about 10 ms, unless the source is silent. Thread-safe and real-time safe.
  /// @return False if there is no such source, it is an ADM object, or a value is out of range.
  virtual bool set_shape(std::size_t /*object*/, const SourceShape& /*shape*/)
      PERIPHON_NONBLOCKING {
    return false;
  }
};

}  // namespace periphon

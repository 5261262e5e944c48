#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "periphon/pose.hpp"

namespace periphon {

/// How a source radiates, and what is in its way. The default is a point that sounds alike all
/// round.
struct SourceShape {
  double spread_degrees = 0;  ///< The angle that it fills, from 0 to 360.
  /// From 0 for omnidirectional, through 0.5 for a cardioid, to 1 for a figure of eight. The direct
  /// sound's gain is |1 - directivity + directivity cos(angle)| to the power of `sharpness`.
  double directivity = 0;
  double sharpness = 1;  ///< From 1 to 100.
  Pose facing = {};      ///< It points along this pose's front.
  /// From 0 to 1, where it is 12 dB down at low frequencies and 36 dB at high ones. This is the
  /// only part of a shape that a field or a head-locked sound hears.
  double occlusion = 0;
};

/// A scene that a host builds. A Player or render_file plays its media; a Renderer takes its
/// sources' channels in order instead.
struct Scene {
  /// Web Audio's formulas. See docs/scenes.md.
  enum class Attenuation { none, linear, inverse, exponential, custom };

  struct Source {
    std::string id;  ///< By default, its place in the list.
    std::filesystem::path media = {};
    bool loop = false;
    std::optional<double> start_seconds = 0;  ///< Empty to wait for its "start".
    std::optional<unsigned> order = {};       ///< Makes it a field, whose place is ignored.
    Place place = {};
    double gain_db = 0;
    Attenuation attenuation = Attenuation::inverse;
    double reference_metres = 1;
    double max_metres = 100;  ///< For the linear model.
    double rolloff = 1;
    std::vector<double> reverb_gains_db = {};  ///< For each reverb. It feeds no others.
    SourceShape shape = {};
  };

  struct Reverb {
    struct Band {
      double hz = 1000;
      double rt60_seconds = 1;
      double dsr_db =
          -10;  ///< The tail's energy, against the direct sound's at the reference distance.
    };
    std::vector<Band> bands;
    double predelay_seconds = 0;
  };

  std::vector<Source> sources;
  std::vector<Reverb> reverbs = {};
};

/// A listener's change to an object. It replaces any earlier one with that key.
struct ObjectChange {
  std::string id;  ///< Or the object's name.
  /// "on" (1 or 0), "gain" (dB), "azimuth" or "elevation" (degrees to add), "distance" (a factor),
  /// "x", "y" or "z" (to add: in ADM's axes for ADM, else metres in ours), or "start" (a time in
  /// seconds; once playing, any value starts waiting media now, or starts it again).
  std::string key;
  double value = 0;
};

/// The gain for a source whose attenuation is `custom`. It is called on the audio thread, so it
/// must not allocate, lock, wait or throw.
using AttenuationHandler =
    std::function<double(std::size_t object, double metres, const std::vector<double>& parameters)>;

/// How to play a glTF scene, an ADM programme or a Scene.
struct SceneOptions {
  std::string programme;  ///< An ID or a name. By default the lowest ID.
  std::vector<ObjectChange> changes;
  int min_importance = 0;      ///< ADM objects below this, from 0 to 10, are left out.
  double duck_db = 0;          ///< How far other objects go down under dialogue.
  bool allow_outside = false;  ///< Lets glTF name files outside its own folder.
  AttenuationHandler custom_attenuation;
};

struct SceneInfo {
  struct Programme {
    std::string id;
    std::string name;
    bool played = false;
  };

  /// A key of ObjectChange, and its range, which may be infinite.
  struct Control {
    std::string key;
    double min = 0;
    double max = 0;
  };

  struct Object {
    std::string id;
    std::string name;
    std::string kind;                   ///< Empty for one that only holds others.
    std::optional<std::size_t> parent;  ///< An earlier one.
    std::size_t channels = 0;
    double start_seconds = 0;
    std::optional<double> end_seconds;
    bool on = true;
    int importance = 10;
    int dialogue = 0;  ///< 1 for dialogue alone, 2 for a mix with some.
    bool head_locked = false;
    std::string group;           ///< The default among its complementary objects, if it has any.
    std::optional<Place> place;  ///< At the start, from the listener and in the listener's axes.
    std::string attenuation;
    std::vector<Control> controls;
  };

  struct Media {
    std::string name;
    std::optional<double> start_seconds;  ///< Empty if it waits for a trigger.
    bool loop = false;
  };

  std::string format;  ///< "ADM", "glTF" or "host".
  std::vector<Programme> programmes;
  std::vector<Object> objects;
  std::string listener;
  std::vector<Scene::Reverb> reverbs;
  std::vector<Media> media;
  std::string fault;  ///< Why it cannot be played, if so.
  /// The played ADM programme's timecodes, if it has them. Nothing is heard after its end.
  std::optional<double> start_seconds = {};
  std::optional<double> end_seconds = {};
};

/// A scene while it plays. Any thread may call, and nothing clicks.
class PERIPHON_API SceneControls {
 public:
  virtual ~SceneControls() = default;

  /// Returns the value, after it is clamped to its range, with a notice. Choosing one of a group
  /// turns the others off. Throws UsageError for an unknown ID or key, or a change that the file
  /// forbids. Media that waits for its start is heard from the next block, every time.
  virtual double set(const ObjectChange& change) = 0;
  /// The present value. Throws UsageError for an unknown ID or key.
  virtual double get(const std::string& id, const std::string& key) const = 0;

  /// Puts a source of a Scene there, or one of a glTF scene that far from its node. It glides for
  /// about 10 ms, unless it is silent. Real-time safe. False if there is no such source, or the
  /// place is not finite.
  virtual bool move(std::size_t object, const Place& place) PERIPHON_NONBLOCKING = 0;
  /// For the same sources, and it glides likewise. Real-time safe. False if there is no such
  /// source, or a value is out of range.
  virtual bool set_shape(std::size_t /*object*/, const SourceShape& /*shape*/)
      PERIPHON_NONBLOCKING {
    return false;
  }
};

}  // namespace periphon

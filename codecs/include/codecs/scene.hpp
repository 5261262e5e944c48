#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <filesystem>
#include <limits>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "codecs/level_metadata.hpp"

// One model for glTF scenes, ADM programmes and those that a host builds. Times are seconds from
// the start, and axes are ours (x front, y left, z up) unless a name says otherwise.
namespace periphon::codecs {

inline constexpr double unbounded = std::numeric_limits<double>::infinity();
inline constexpr std::size_t max_scene_objects = 4096;
inline constexpr std::size_t max_reverbs = 8;

using Triple = std::array<double, 3>;

struct Range {
  double min = -unbounded;
  double max = unbounded;

  bool holds(double value) const { return value >= min && value <= max; }
  bool operator==(const Range&) const = default;
};

/// A glTF animation of one property.
struct Animation {
  enum class Interpolation { step, linear, cubic };
  Interpolation interpolation = Interpolation::linear;
  std::vector<double> seconds;
  /// x, y, z, w. A cubic one has three for each time: the slope in, the value and the slope out.
  std::vector<std::array<double, 4>> values;
};

/// In glTF's axes, since its animations are.
struct SceneNode {
  std::optional<std::size_t> parent;             ///< Always an earlier node.
  std::optional<std::array<double, 16>> matrix;  ///< Column-major. It replaces the three below.
  /// A property that is not animated has one value.
  Animation translation{{}, {0}, {{0, 0, 0, 0}}};
  Animation rotation{{}, {0}, {{0, 0, 0, 1}}};
  Animation scale{{}, {0}, {{1, 1, 1, 0}}};
};

struct Attenuation {
  enum class Model { none, linear, inverse, exponential, custom };
  Model model = Model::none;
  double reference_metres = 1;
  std::vector<double> parameters;       ///< The greatest distance, then the roll-off.
  double held_from_metres = unbounded;  ///< Further off, it is no quieter.
};

/// A source is at full level within one angle of its node's front, and at `outer_gain` beyond
/// another.
struct Cone {
  double inner_radians = 0;
  double outer_radians = 0;
  double outer_gain = 0;
};

struct Reverb {
  struct Band {
    double hz = 0;
    double rt60_seconds = 0;
    double dsr_db = 0;
  };
  std::string id;
  std::vector<Band> bands;  ///< Rising.
  double predelay_seconds = 0;
};

/// What a listener can change. Gain is in dB, angles in degrees, and distance is a factor.
enum class Property { on, gain, azimuth, elevation, distance, x, y, z };
inline constexpr std::size_t property_count = 8;

/// An audioObject, or a glTF source. One that several parents refer to comes once for each.
struct SceneObject {
  std::string id;
  std::string name;
  std::string kind;                   ///< For people.
  std::optional<std::size_t> parent;  ///< Always an earlier object.
  double start_seconds = 0;
  double end_seconds = unbounded;
  double gain = 1;
  bool on = true;
  bool head_locked = false;
  int importance = 10;
  int dialogue = 0;  ///< 1 for dialogue alone, 2 for a mix with some.
  bool disable_ducking = false;
  Triple polar_offset{};      ///< Azimuth, elevation, distance.
  Triple cartesian_offset{};  ///< In ADM's axes.
  std::array<std::optional<Range>, property_count> allowed;
  std::string group;  ///< The ID of the default among the complementary objects that it is one of.

  /// In metres, unless it is an ADM object: those lie around the listener.
  std::optional<Triple> place;
  std::optional<std::size_t> node;  ///< `place` is added to the node's.
  Attenuation attenuation;
  std::optional<Cone> cone;
  std::vector<std::pair<std::size_t, double>> reverb_gains;
  std::vector<std::size_t> media;
  /// For each of those, how long it plays: `unbounded` if it loops.
  std::vector<double> media_seconds;
};

/// Loudspeakers that an ADM object must not use.
struct Zone {
  bool cartesian = false;
  std::array<Range, 3> bounds;  ///< Azimuth and elevation, or ADM's X, Y and Z.

  bool operator==(const Zone&) const = default;
};

/// What a DirectSpeakers block says of its loudspeaker, beside its position.
struct BedLabels {
  std::vector<std::string> labels;  ///< Without any URN's prefix, and with LFEs as LFE1 and LFE2.
  std::string system;               ///< Such as "4+7+0", if its pack is that common definition.
  /// Its polar position by its label, if the block's is Cartesian. A room's corner does not say
  /// which loudspeaker is meant.
  std::optional<Triple> place;
  /// The least and the most of each coordinate.
  std::array<std::array<std::optional<double>, 2>, 3> bounds;

  bool operator==(const BedLabels&) const = default;
};

/// What few ADM blocks have, and runs of them share.
struct BlockDetails {
  std::optional<double> lock_distance;  ///< A loudspeaker this near takes the sound whole.
  double divergence = 0;
  double divergence_range = 0;  ///< In degrees, or in the room's units.
  bool screen_relative = false;
  std::array<int, 2> screen_edges{};  ///< 1 locks it to the left, and the top; -1 to the others.
  std::vector<Zone> excluded_zones;
  BedLabels bed;

  bool operator==(const BlockDetails&) const = default;
};

/// The angles of a screen's edges, in degrees.
struct Screen {
  Range azimuths;
  Range elevations;
};

/// An audioBlockFormat. Gains move from the last block's until `settled_seconds`.
struct SceneBlock {
  double start_seconds = 0;
  double settled_seconds = 0;
  double end_seconds = unbounded;
  bool cartesian = false;
  Triple position{0, 0, 1};  ///< Azimuth, elevation and distance, or ADM's X, Y and Z.
  Triple extent{};           ///< Width, height and depth, in degrees or in the room's units.
  double gain = 1;
  double diffuse = 0;
  int importance = 10;
  std::optional<bool> head_locked;  ///< If given, it overrides the object's.
  std::uint32_t details = 0;        ///< Its place in Scene::details.
};

/// One channel of an object.
struct Emitter {
  enum class Kind { point, bed, low_frequency, component, ear };
  Kind kind = Kind::point;
  std::size_t object = 0;
  std::size_t channel = 0;
  std::size_t index = 0;                         ///< A component's ACN, or an ear's side.
  std::vector<SceneBlock> blocks{SceneBlock{}};  ///< In order, and never overlapping.
  std::optional<std::size_t> field_pack = {};    ///< A component's place in Scene::field_packs.
  double delay_seconds = 0;                      ///< Of its track.
};

/// Audio that a scene refers to.
struct SceneMedia {
  struct File {
    std::string name;
    std::filesystem::path path;
    std::vector<std::uint32_t> track_ids;  ///< Any that is audio. Empty for the usual one.
    std::shared_ptr<const std::vector<std::uint8_t>> bytes =
        {};  ///< If it is embedded, and has no path.
  };

  std::string name;
  std::vector<File> files;  ///< The first that plays is used. None for samples in the scene itself.
  std::shared_ptr<const std::vector<float>> samples;  ///< Interleaved.
  std::size_t sample_channels = 1;
  std::size_t sample_rate_hz = 0;
  double from_seconds = 0;
  double to_seconds = unbounded;
  bool loop = false;
  std::optional<double> start_seconds = 0;  ///< Empty if it waits for a trigger.
  std::string autoplay_group;
  std::string fault;  ///< Why it cannot be played.
};

struct Scene {
  struct Programme {
    std::string id;
    std::string name;
  };

  std::string format;
  std::vector<Programme> programmes;
  std::string programme;  ///< The chosen one's ID.
  /// The programme's own timecodes, if it has them. Its objects are cut to its length.
  std::optional<double> start_seconds;
  std::optional<double> end_seconds;
  std::vector<LoudnessEntry> loudness;
  double max_ducking_db = unbounded;
  Screen reference_screen;
  Screen playback_screen;
  std::vector<BlockDetails> details{BlockDetails{}};  ///< The first says nothing.
  std::vector<std::vector<std::size_t>> field_packs;  ///< The ACNs in each HOA pack, silent or not.
  std::vector<SceneObject> objects;
  std::vector<Emitter> emitters;
  std::vector<SceneNode> nodes;
  std::optional<std::size_t> listener_node;
  std::string listener;  ///< For people.
  std::vector<Reverb> reverbs;
  std::vector<SceneMedia> media;
  std::vector<std::filesystem::path> buffer_files;
  std::size_t channels = 0;
  std::string fault;  ///< Why it can be described but not played.

  bool is_adm() const { return format == "ADM"; }
};

/// When each of a scene's media starts. Any thread may write, and the reader follows.
struct MediaStarts {
  std::vector<std::atomic<double>> seconds;  ///< `unbounded` while it waits.
  std::atomic<std::uint64_t> triggers{0};    ///< Grows after any of those has changed.
  /// A listener's wishes to start one now. The audio thread, which knows the time, takes them.
  std::vector<std::atomic<bool>> requested;
  std::atomic<std::uint64_t> requests{0};
};

/// The first moments of an object's media, kept in memory so that a trigger need not wait for the
/// decoder.
struct Opening {
  std::size_t first_channel = 0;  ///< Among the scene's.
  std::size_t channels = 0;
  std::size_t frames = 0;
  std::vector<float> samples;  ///< Planar.
};

/// Which of a reader's channels carries each of a scene's. Sources that never sound together can
/// share one, so that a programme of many short clips needs only a few.
struct ChannelSharing {
  std::vector<std::size_t> carriers;
  std::size_t channels = 0;
};

}  // namespace periphon::codecs

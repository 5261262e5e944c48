#pragma once

#include <array>
#include <string>
#include <vector>

#include "codecs/labels.hpp"

// Downmixes, dynamic range control and loudness: one model for the draft and the published boxes.
namespace periphon::codecs {

/// As a downmix or DRC set ID: it holds for whichever is in use.
inline constexpr unsigned any_id = 0x100;

struct Downmix {
  unsigned id = 0;
  unsigned layout = 0;  ///< CICP's number.
  std::size_t channels = 0;
  std::vector<Speaker> speakers;  ///< Empty if the layout is unknown.
  std::optional<Matrix>
      gains;  ///< From the file's channels. Empty if they are in the codec's stream.
  /// Where LFEs have a table of their own: the same as if no channel were one, and as if all were.
  std::array<Matrix, 2> gains_by_kind;
  std::string form;  ///< Which box it came from.
};

struct DrcBand {
  unsigned characteristic = 0;  ///< CICP's number. 0 leaves the band alone.
  double lower_edge = 0;        ///< As a fraction of the sample rate.
};

/// Channels that share one gain in each band.
struct DrcGroup {
  std::vector<std::size_t> channels;  ///< Empty for all of them.
  std::vector<DrcBand> bands;
  double cut_scale = 1;
  double boost_scale = 1;
  double offset_db = 0;
};

struct DrcSet {
  unsigned id = 0;
  std::vector<std::string> effects;
  /// Those that it follows. With none it works on the file's own channels, before any downmix.
  std::vector<unsigned> downmix_ids;
  unsigned depends_on = 0;
  bool independent = true;  ///< If not, it is only for other sets to depend on.
  int gains_location = 0;   ///< Below 0 for an adrc track.
  std::vector<DrcGroup> groups;
  std::string form;
};

struct LoudnessMeasurement {
  enum class Method {
    programme,
    anchor,
    range,
    range_top,
    momentary,
    short_term_max,
    mixing_level,
    room_type,
    short_term,
    reserved
  };
  enum class System {
    unknown,
    ebu_r128,
    bs1770,
    bs1770_preprocessed,
    user,
    expert,
    bs1771,
    reserved
  };
  enum class Reliability { unknown, unverified, ceiling, accurate, reserved };

  Method method = Method::reserved;
  double value = 0;  ///< LKFS, LU or dB SPL; for a room type or a reserved method, the code.
  System system = System::unknown;
  Reliability reliability = Reliability::unknown;

  bool operator==(const LoudnessMeasurement&) const = default;
};

struct LoudnessEntry {
  bool album = false;
  unsigned downmix_id = 0;
  unsigned drc_set_id = 0;
  bool whole_mix = true;  ///< Not after an equaliser, and not of one group of objects.
  std::optional<double> sample_peak_db;
  std::optional<double> true_peak_db;
  std::vector<LoudnessMeasurement> measurements;
  std::string form;

  bool operator==(const LoudnessEntry&) const = default;
};

/// A track of stored gains that an adrc reference leads to.
struct DrcTrack {
  std::uint32_t id = 0;
  std::string format;  ///< Its sample entry, for people. Empty if the file lacks the track.
};

/// A codec whose stream can hold DRC gains that we read. E-AC-3 counts as AC-3, unless
/// the libavcodec in use ignores its `compr` gains.
enum class DrcCodec { none, ac3, eac3_without_compr, aac };

struct LevelMetadata {
  std::vector<Downmix> downmixes;
  std::vector<DrcSet> drc_sets;
  std::vector<DrcTrack> drc_tracks;
  std::vector<LoudnessEntry> loudness;
  DrcCodec drc_codec = DrcCodec::none;
};

/// What an encoder found, to be written in its container's way.
struct MeasuredLoudness {
  double programme_lkfs = 0;
  double range_lu = 0;
  double momentary_max_lkfs = 0;
  double short_term_max_lkfs = 0;  ///< Minus infinity if it is shorter than 3 s.
  double sample_peak_db = 0;
  double true_peak_db = 0;
};

}  // namespace periphon::codecs

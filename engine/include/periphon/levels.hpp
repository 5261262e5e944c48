#pragma once

#include <optional>
#include <string>
#include <vector>

namespace periphon {

/// What to do with a file's downmix, dynamic range and loudness metadata. All is off by default.
struct Levels {
  /// Normalises to this, from -70 to 0, or to less if the true peak would pass -1 dB. A file with
  /// no entry for the downmix and DRC in use is measured by render_file; a Player gives a notice.
  std::optional<double> loudness_lufs;
  bool anchor = false;  ///< Goes by the anchor's loudness, such as dialogue, if the file has it.
  bool album = false;   ///< Likewise by the album's.
  /// A DRC set's ID, or an effect. "night", "noisy", "limited", "low-level", "dialog", "general"
  /// and "clipping" work on any input. "stream" applies the gains that an AC-3, E-AC-3 or AAC
  /// stream stores, and "stream-heavy" AC-3's stronger ones. Empty or "off" for none.
  std::string drc;
  /// A downmix's ID. By default, the one that matches the output, if any; 0 uses none of them.
  std::optional<unsigned> downmix;
};

/// As ITU-R BS.1770 and EBU R 128 define them. Minus infinity for silence, or too short a sound.
struct Loudness {
  double integrated_lufs = 0;
  double range_lu = 0;
  double momentary_max_lufs = 0;
  double short_term_max_lufs = 0;
  double sample_peak_db = 0;
  double true_peak_db = 0;
};

/// What a file declares. Each `form` names the box or tag, and whether it is draft or published.
struct LevelInfo {
  /// Where an ID is expected: whichever is in use.
  static constexpr unsigned any = 0x100;

  struct Downmix {
    unsigned id = 0;
    unsigned layout = 0;  ///< CICP's number.
    std::size_t channels = 0;
    /// [target channel][file channel], linear. Empty if they are in the codec's stream.
    std::vector<std::vector<float>> gains;
    std::string form;
  };

  struct DrcGroup {
    std::vector<std::size_t> channels;      ///< From 0. Empty for all.
    std::vector<unsigned> characteristics;  ///< CICP's numbers, one for each band.
    std::vector<double> crossovers_hz;
  };

  struct DrcSet {
    unsigned id = 0;
    std::vector<std::string> effects;
    std::vector<unsigned> after_downmixes;  ///< Empty if it comes before any.
    unsigned depends_on = 0;
    std::vector<DrcGroup> groups;
    std::string form;
  };

  /// The stored gains that a DRC set points to.
  struct StoredGains {
    bool used = false;   ///< If not, gains are computed from the set's characteristics.
    std::string format;  ///< Such as "AC-3 dynrng".
    std::string fault;   ///< Why they are not used, if so.
  };

  struct Measurement {
    std::string method;  ///< Such as "programme", "anchor" or "range".
    double value = 0;
    std::string unit;
    std::string system;
    std::string reliability;
  };

  struct LoudnessEntry {
    bool album = false;
    unsigned downmix = 0;
    unsigned drc_set = 0;
    std::optional<double> sample_peak_db;
    std::optional<double> true_peak_db;
    std::vector<Measurement> measurements;
    std::string form;
  };

  std::vector<Downmix> downmixes;
  std::vector<DrcSet> drc_sets;
  std::vector<unsigned> drc_track_ids;  ///< Tracks of stored gains, which are not decoded.
  std::vector<LoudnessEntry> loudness;
  std::vector<StoredGains> stored_gains = {};       ///< For each DRC set.
  std::vector<std::string> drc_track_formats = {};  ///< For each DRC track. Empty if it is missing.
  /// The stored gains that the DRC "stream" would apply, if the stream has any. Empty for a codec
  /// with none.
  std::string stream_drc = {};
};

}  // namespace periphon

#pragma once

/// @file
/// Downmixes, dynamic range control (DRC) and loudness: what a file declares, and what to apply.

#include <optional>
#include <string>
#include <vector>

namespace periphon {

/// Which downmix, dynamic range control (DRC) and loudness normalisation to apply.
///
/// By default there is no DRC or normalisation, and a file's downmix is used only if it matches the
/// output. See docs/levels.md.
struct Levels {
  /// The loudness to normalise to, from -70 to 0, or empty for none.
  ///
  /// The result is quieter if the true peak would otherwise pass -1 dB. If the file declares no
  /// loudness for the downmix and DRC in use, render_file() measures it, and a Player gives a
  /// notice.
  std::optional<double> loudness_lufs;
  bool anchor = false;  ///< Normalises by the anchor's loudness, such as dialogue's, if declared.
  bool album = false;   ///< Normalises by the album's loudness, if the file declares it.
  /// The DRC to apply: the ID of one of the file's DRC sets, or an effect's name.
  ///
  /// "night", "noisy", "limited", "low-level", "dialog", "general" and "clipping" work on any
  /// input. "stream" applies the gains that an AC-3, E-AC-3 or AAC stream stores, and
  /// "stream-heavy" applies AC-3's stronger ones. Empty or "off" means none.
  std::string drc;
  /// The ID of the file's downmix to apply, or 0 for none. By default, the one that matches the
  /// output, if there is one.
  std::optional<unsigned> downmix;
};

/// Loudness measurements as ITU-R BS.1770 and EBU R 128 define them, from measure_loudness().
///
/// A level is minus infinity if the sound is silent, or too short for that measurement.
struct Loudness {
  double integrated_lufs = 0;      ///< The gated loudness of the whole programme.
  double range_lu = 0;             ///< The loudness range (LRA) of EBU Tech 3342. 0 for silence.
  double momentary_max_lufs = 0;   ///< The highest loudness over 400 ms.
  double short_term_max_lufs = 0;  ///< The highest loudness over 3 s.
  double sample_peak_db = 0;       ///< The highest sample, in dBFS.
  double true_peak_db = 0;         ///< The highest peak, including those between samples, in dBTP.
};

/// The downmixes, dynamic range control (DRC) and loudness that a file declares.
///
/// Each `form` field names the box or tag that an entry came from, and says whether it follows a
/// draft or the published standard.
struct LevelInfo {
  /// A wildcard downmix or DRC set ID, which stands for whichever one is in use.
  static constexpr unsigned any = 0x100;

  /// A downmix from the file's channels to another speaker layout.
  struct Downmix {
    unsigned id = 0;           ///< Its ID for Levels::downmix.
    unsigned layout = 0;       ///< The target speaker layout, by its CICP number.
    std::size_t channels = 0;  ///< How many channels the target layout has.
    /// Linear gains, as `gains[target channel][file channel]`. Empty if they are in the stream.
    std::vector<std::vector<float>> gains;
    std::string form;  ///< The box or tag that declares it, and whether draft or published.
  };

  /// Channels of a DRC set that share one gain in each frequency band.
  struct DrcGroup {
    std::vector<std::size_t> channels;      ///< The channels, counted from 0. Empty for all.
    std::vector<unsigned> characteristics;  ///< Each band's compression curve, by its CICP number.
    std::vector<double> crossovers_hz;      ///< The frequencies between bands. Empty for one band.
  };

  /// One way to control the file's dynamic range.
  struct DrcSet {
    unsigned id = 0;                   ///< Its ID, which Levels::drc takes as text.
    std::vector<std::string> effects;  ///< What it is meant for, such as "night".
    /// The IDs of the downmixes that it is applied after. Empty if it comes before any downmix.
    std::vector<unsigned> after_downmixes;
    unsigned depends_on = 0;       ///< The ID of a set that is applied first, or 0 for none.
    std::vector<DrcGroup> groups;  ///< How each group of channels is compressed.
    std::string form;  ///< The box or tag that declares it, and whether draft or published.
  };

  /// The gains, stored in the file, that a DRC set refers to.
  struct StoredGains {
    /// Whether they can be applied. If not, gains are computed from the set's characteristics.
    bool used = false;
    std::string format;  ///< How they are stored, such as "AC-3 dynrng".
    std::string fault;   ///< Why they are not used. Empty if they are.
  };

  /// One declared loudness value.
  struct Measurement {
    std::string method;       ///< What was measured, such as "programme", "anchor" or "range".
    double value = 0;         ///< The result, in #unit.
    std::string unit;         ///< "LKFS", "LU" or "dB SPL". Empty if the value is a code.
    std::string system;       ///< How it was measured, such as "EBU R 128" or "BS.1770".
    std::string reliability;  ///< "unknown", "unverified", "ceiling", "accurate" or "reserved".
  };

  /// The loudness that is declared for one combination of downmix and DRC set.
  struct LoudnessEntry {
    bool album = false;    ///< Whether it describes the whole album instead of this file.
    unsigned downmix = 0;  ///< The ID of the downmix that it holds for, 0 for none, or #any.
    unsigned drc_set = 0;  ///< The ID of the DRC set that it holds for, 0 for none, or #any.
    std::optional<double> sample_peak_db;   ///< In dBFS. Empty if it is not declared.
    std::optional<double> true_peak_db;     ///< In dBTP. Empty if it is not declared.
    std::vector<Measurement> measurements;  ///< The loudness by each method that is declared.
    std::string form;  ///< The box or tag that declares it, and whether draft or published.
  };

  std::vector<Downmix> downmixes;  ///< The downmixes that Levels::downmix can choose.
  std::vector<DrcSet> drc_sets;    ///< The DRC sets that Levels::drc can choose.
  /// The IDs of tracks that hold stored DRC gains. Periphon does not decode them.
  std::vector<unsigned> drc_track_ids;
  std::vector<LoudnessEntry> loudness;         ///< The entries that normalisation can go by.
  std::vector<StoredGains> stored_gains = {};  ///< The stored gains of each of #drc_sets, in order.
  /// The format of each of #drc_track_ids, in order. It is empty for a track that is missing.
  std::vector<std::string> drc_track_formats = {};
  /// The kind of stored gains that the DRC effect "stream" would apply, if the stream has any.
  /// Empty for a codec that stores none.
  std::string stream_drc = {};
};

}  // namespace periphon

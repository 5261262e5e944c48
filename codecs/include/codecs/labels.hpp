#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "codecs/errors.hpp"
#include "codecs/matrix.hpp"
#include "codecs/units.hpp"

namespace periphon::codecs {

/// How channels hold a field. `tbe` is Facebook's, `a_format` is the four capsules of a tetrahedral
/// microphone, and `youtube` is first order carried in 5.1. `loudspeakers` is only ever the user's
/// word that they hold no field.
enum class Convention { ambix, n3d, fuma, tbe, a_format, youtube, loudspeakers };

/// What to multiply a component by. FuMa ends at order 3.
float n3d_to_sn3d(std::size_t acn);
float fuma_to_sn3d(std::size_t acn);

struct Speaker {
  double azimuth_degrees = 0;
  double elevation_degrees = 0;
  bool low_frequency = false;

  bool operator==(const Speaker&) const = default;
};

/// Inline, so that a compiler can check it for the audio thread.
inline double degrees_apart(const Speaker& a, const Speaker& b) {
  if (a.low_frequency || b.low_frequency) return a.low_frequency == b.low_frequency ? 0 : 360;
  constexpr double degree = radians_per_degree;
  const double cosine =
      std::sin(a.elevation_degrees * degree) * std::sin(b.elevation_degrees * degree) +
      std::cos(a.elevation_degrees * degree) * std::cos(b.elevation_degrees * degree) *
          std::cos((a.azimuth_degrees - b.azimuth_degrees) * degree);
  return std::isnan(cosine) ? 360 : std::acos(std::clamp(cosine, -1.0, 1.0)) / degree;
}

/// For each of `wanted`, its own one among as many `offered`, nearest pairs first. An LFE matches
/// only an LFE. Empty unless all are within the tolerance.
std::optional<std::vector<std::size_t>> match_speakers(const std::vector<Speaker>& wanted,
                                                       const std::vector<Speaker>& offered,
                                                       double tolerance_degrees);

/// A name for each channel, such as "W" or "Ls". Some may be empty.
struct ChannelNames {
  std::vector<std::string> names;
  std::string evidence;                                 ///< Where they come from.
  std::optional<Convention> convention = std::nullopt;  ///< If that settles the weights too.
  std::string doubt = {};  ///< Why a field that they name is only a guess.
};

/// Evidence that is weaker than a label.
struct Clues {
  enum class Likeness { unlike, not_heard, perhaps, like };

  std::vector<ChannelNames> names;  ///< The most trusted first.
  std::string microphone_position;  ///< As a recorder noted it.
  bool amb_extension = false;
  Likeness youtube = Likeness::unlike;  ///< By the sound in a 5.1 file.
  /// [channel] = its place when the file was written, if the writer ignored its codec's order.
  std::vector<std::size_t> written_order;
  bool order_in_doubt = false;  ///< Writers differ on whether they reorder these channels.
};

/// What a file says that its channels are. With no convention and no speakers it is untagged.
struct Labels {
  std::optional<Convention> convention;
  std::vector<std::size_t> channel_map;  ///< [channel] = component. Empty when they are the same.
  std::optional<Matrix> adaptor;         ///< Extended ambiX: from the first channels to the field.
  std::vector<Speaker> speakers;
  std::uint32_t wave_mask = 0;                    ///< The same speakers, if they are in WAVE order.
  std::optional<std::size_t> low_passed_channel;  ///< One that a lossy codec coded as an LFE.
  std::string evidence;                           ///< Where the file says it.
  bool deliberate = false;  ///< No editor adds such speakers to a field unasked.
  std::string fault;  ///< Why the labels are unusable: an error, unless the user overrides them.
  Clues clues;
  /// Loudspeakers that sound together with the field. Their channels follow its own.
  std::vector<Speaker> speakers_after_field;
};

inline Labels ambisonic_labels(Convention convention, std::string evidence) {
  Labels labels;
  labels.convention = convention;
  labels.evidence = std::move(evidence);
  return labels;
}

/// Labels from a WAVE channel mask. Masks that editors add by themselves count as no label.
Labels labels_from_mask(std::size_t channels, std::uint64_t mask, const std::string& evidence);

/// Labels from names such as "L", "Ls" and "Vhl". Empty unless each is a different loudspeaker.
/// Unless they are deliberate, a layout that editors add by themselves counts as no label.
Labels labels_from_speaker_names(const std::vector<std::string>& names, const std::string& evidence,
                                 bool deliberate = false);

std::vector<Speaker> speakers_of_mask(std::uint64_t mask);

/// The mask of the layout that Vorbis, Opus family 1 and FLAC imply for 1 to 8 channels.
std::uint64_t xiph_mask(std::size_t channels);

/// From Vorbis channel order to WAVE order.
Matrix vorbis_to_wave_order(std::size_t channels);

/// A field's order, and whether a head-locked pair follows it.
struct FieldShape {
  std::size_t order = 0;
  bool head_locked = false;

  std::size_t field_channels() const { return (order + 1) * (order + 1); }
};

/// Empty unless `channels` is (n+1)^2 or (n+1)^2 + 2.
std::optional<FieldShape> field_shape(std::size_t channels);

/// What the user says instead of the file.
struct Overrides {
  std::optional<Convention> convention;
  std::vector<std::size_t> channel_map;
};

/// How a file's channels will be played.
struct Meaning {
  std::optional<std::size_t> order;
  std::vector<Speaker> speakers;  ///< Sources fixed in the room.
  bool head_locked = false;
  /// From the file's channels to the ACN/SN3D field, the speakers, and then the head-locked pair.
  Matrix from_channels;
  std::string convention;  ///< As in MediaInfo::Link.
  std::string evidence;
};

/// The one place that weighs the user's word, the labels, the clues and the channel count, in
/// that order. Throws FileError.
Meaning interpret(std::size_t channels, std::size_t sand_channels, const Labels& labels,
                  const Overrides& overrides, const Reporter& reporter);

}  // namespace periphon::codecs

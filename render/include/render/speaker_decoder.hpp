#pragma once

#include <array>

#include "render/delay.hpp"
#include "render/geometry.hpp"
#include "render/mixer.hpp"
#include "render/nonblocking.hpp"
#include "render/source_panner.hpp"

namespace periphon::render {

/// A loudspeaker that the field is panned over. An imaginary one only closes a gap.
struct PanPoint {
  Vector towards;
  bool imaginary = false;
};

/// Row-major gains from an ACN/SN3D field to some loudspeakers.
struct FieldGains {
  std::size_t order = 0;
  std::vector<float> gains;
};

/// The max-rE weight of degree `l`, which packs a source's energy as tightly as the order allows.
double max_re_weight(std::size_t order, std::size_t l);

/// All-round ambisonic decoding (Zotter and Frank, 2012): a row for each point, of zeros for an
/// imaginary one. A source has unit energy on average where there are loudspeakers. The order is
/// lower than `wanted` if a regular layout is exact at that and not above.
FieldGains allrad(const std::vector<PanPoint>& points, std::size_t wanted_order);

/// The decoder of ITU-R BS.2127 for HOA packs: the same idea through `panner`, with no weights and
/// at any order. A row for each of its channels, at a level that the caller sets.
FieldGains adm_decoder(const SourcePanner& panner, std::size_t order);

/// All that is needed to feed a speaker layout.
struct SpeakerPlan {
  FieldGains field;              ///< A row for each output channel.
  std::vector<float> low_gains;  ///< The same below the crossover, or empty for one band.
  double crossover_hz = 0;
  std::vector<float> pair_gains;           ///< For each channel, from head-locked left and right.
  std::vector<float> trims;                ///< For each channel. The gains above include them.
  std::vector<std::size_t> delays_frames;  ///< For each channel.
};

/// Feeds loudspeakers from a rotated field and its pair.
class SpeakerDecoder {
 public:
  /// The input is the plan's field channels, which may be none, then the pair if `head_locked`,
  /// then perhaps a feed for each loudspeaker.
  SpeakerDecoder(const SpeakerPlan& plan, bool head_locked, std::size_t sample_rate_hz,
                 std::size_t block_frames, const Kernels& kernels);

  std::size_t channels() const { return delays_.size(); }

  /// Real-time safe.
  void process(ConstPlanes in, Planes out) PERIPHON_NONBLOCKING;
  void reset() PERIPHON_NONBLOCKING;

 private:
  std::size_t field_channels_;
  std::size_t decoded_channels_;
  std::vector<float> trims_;
  Mixer mixer_;
  std::vector<Delay> delays_;
  float pole_ = 0;
  std::vector<std::array<float, 2>> states_;  ///< For each field channel, or none for one band.
  Buffer bands_;  ///< The input with its field high-passed, then low-passed.
};

}  // namespace periphon::render

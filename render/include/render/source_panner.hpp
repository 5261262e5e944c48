#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "render/geometry.hpp"
#include "render/nonblocking.hpp"

namespace periphon::render {

/// Gains that put a point source in a direction. Immutable, and real-time safe.
class SourcePanner {
 public:
  virtual ~SourcePanner() = default;

  virtual std::size_t channels() const PERIPHON_NONBLOCKING = 0;
  /// Both write a gain for each channel. `towards` has unit length.
  virtual void pan(Vector towards, float* gains) const PERIPHON_NONBLOCKING = 0;
  virtual void pan_low_frequency(float* gains) const PERIPHON_NONBLOCKING = 0;
};

/// Into an ACN/SN3D field, with an LFE in W.
std::shared_ptr<const SourcePanner> field_panner(std::size_t order);

/// To 1 or 2 channels. For 5.1's directions it is the downmix of ITU-R BS.775, which has no LFE.
std::shared_ptr<const SourcePanner> downmix_panner(std::size_t channels);

/// ITU-R BS.2127's for 0+2+0: panned over 5.0, mixed down, and up to 3 dB softer behind.
std::shared_ptr<const SourcePanner> adm_stereo_panner(std::size_t channels, std::size_t left,
                                                      std::size_t right);

struct LayoutChannel {
  std::optional<Vector> towards;
  bool low_frequency = false;
};

/// Between loudspeakers at constant power, by the point source method of ITU-R BS.2127.
std::shared_ptr<const SourcePanner> layout_panner(const std::vector<LayoutChannel>& channels);

}  // namespace periphon::render

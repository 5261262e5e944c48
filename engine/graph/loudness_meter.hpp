#pragma once

#include <memory>

#include "codecs/labels.hpp"
#include "periphon/levels.hpp"
#include "render/planes.hpp"

namespace periphon::engine {

/// libebur128, over planar blocks.
class LoudnessMeter {
 public:
  /// Each channel is weighted by where it stands, and an LFE counts only for the peaks.
  /// Throws UsageError for more than 64 that count, or if the build leaves libebur128 out.
  LoudnessMeter(const std::vector<codecs::Speaker>& channels, std::size_t sample_rate_hz);
  ~LoudnessMeter();
  LoudnessMeter(const LoudnessMeter&) = delete;
  LoudnessMeter& operator=(const LoudnessMeter&) = delete;

  void add(render::ConstPlanes audio);
  Loudness result() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace periphon::engine

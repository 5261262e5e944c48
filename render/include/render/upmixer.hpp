#pragma once

#include <cstdint>
#include <memory>

#include "render/kernels.hpp"

namespace periphon::render {

class WaveAnalyser;
class WaveSynthesiser;

/// Raises a first-order field to a higher order, by finding up to two plane waves in each
/// time-frequency tile. All but the constructor is real-time safe. The caller should flush
/// denormals.
///
/// A block starts with a field of the higher order, and ends with the four channels to analyse.
/// The waves' components above first order are added to that field, and their first-order ones are
/// taken from those four, which leaves the ambience there. Every channel is delayed alike.
class Upmixer {
 public:
  static constexpr std::size_t analysed_channels = 4;

  Upmixer(std::size_t order, std::size_t channels, std::size_t sample_rate_hz,
          const Kernels& kernels);
  ~Upmixer();

  std::size_t latency_frames() const noexcept { return delayed_.frames(); }
  /// A frame's output depends on no input that is further back than this.
  std::size_t memory_frames() const noexcept { return memory_frames_; }

  /// In place, for any number of frames.
  void process(const Planes& block) PERIPHON_NONBLOCKING;
  /// Forgets all sound. The next frame is this one of the stream, which fixes the tiles' times.
  void reset(std::int64_t frame) PERIPHON_NONBLOCKING;

 private:
  void finish_hop() PERIPHON_NONBLOCKING;

  const Kernels& kernels_;
  std::size_t field_channels_;
  std::size_t hop_frames_;
  std::size_t memory_frames_;
  std::unique_ptr<WaveAnalyser> analyser_;
  std::unique_ptr<WaveSynthesiser> synthesiser_;
  Buffer recent_;   ///< A window of the analysed channels, with the newest hop last.
  Buffer delayed_;  ///< A ring, to which the waves are added while they wait.
  std::size_t place_ = 0;
  std::uint64_t hop_ = 0;
};

}  // namespace periphon::render

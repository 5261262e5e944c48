#pragma once

#include <functional>
#include <memory>

#include "device/host_order.hpp"

namespace periphon::engine {

/// A stream straight to a PulseAudio sink. PortAudio reaches one only with a fixed channel map,
/// which has no heights, and which the server then spreads over any other loudspeakers.
/// For one thread at a time, which must not be the audio thread.
class PulseOutput {
 public:
  /// Both are called on the audio thread.
  struct Callbacks {
    std::function<void(float* interleaved, std::size_t frames, double latency_seconds,
                       bool underran)>
        fill;
    std::function<void()> ended;
  };

  /// Null if libpulse, the server or the sink cannot be reached.
  static std::unique_ptr<PulseOutput> connect(const PulseAddress& address);

  /// Once it returns, no callback is running or will run.
  virtual ~PulseOutput() = default;

  /// The sink's, in its own order.
  virtual OutputPositions outputs() const = 0;

  /// With the sink's own channels or, if given, with these, which the server mixes into the sink's.
  /// Returns the latency in seconds, or nothing if the stream is refused.
  virtual std::optional<double> start(const std::optional<OutputPositions>& mixed,
                                      std::size_t sample_rate_hz, double latency_seconds,
                                      Callbacks callbacks) = 0;
};

}  // namespace periphon::engine

#pragma once

#include "support/audio.hpp"

/// In ERB bands from 200 Hz to 16 kHz and frames of 2048 samples, weighted by the truth's loudness.
struct CueErrors {
  double level_db = 0;   ///< RMS, after removing one gain.
  double ild_db = 0;     ///< Mean, above 1 kHz.
  double coherence = 0;  ///< Mean, of the ears' complex coherence below 1.5 kHz.
  /// Mean excess level in frames of 256 samples, where the truth is 30 to 60 dB below its peak.
  double smear_db = 0;
};

/// It removes any delay between the two.
CueErrors cue_errors(support::Audio heard, const support::Audio& truth, double sample_rate_hz);

#pragma once

#include <filesystem>
#include <string>

#include "listen/plan.hpp"
#include "periphon/comparison.hpp"

namespace periphon::listen {

inline constexpr double calibration_rms_db = -23;

// The first three are the bytes of a WAV file.

/// Bursts of noise in one ear.
std::string ear_check_sound(bool right);
/// The same, from a source straight ahead.
std::string tracker_check_sound();
/// Pink noise from 50 Hz to 16 kHz, the same in both ears.
std::string calibration_sound();
/// For those. `wav` must outlive it.
Stimulus stimulus_in_memory(const std::string& wav, bool field, const Hrtf& hrtf);

/// Writes two items and a plan into `folder`, unless the plan is there, and returns its path.
std::filesystem::path write_demo(const std::filesystem::path& folder, Method method, bool tracked);

}  // namespace periphon::listen

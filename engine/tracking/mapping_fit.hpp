#pragma once

#include <array>
#include <map>

#include "periphon/tracker.hpp"

namespace periphon::engine {

/// The newest values at each address.
using TrackerValues = std::map<std::string, std::vector<double>>;

/// From the values at each of TrackerCalibration's steps, in order. `source` is as the user gave
/// it. Throws InputError if nothing fits.
TrackerCalibration::Result fit_mapping(const std::array<TrackerValues, 4>& steps,
                                       const std::string& source);

}  // namespace periphon::engine

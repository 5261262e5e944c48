#pragma once

#include <vector>

#include "base/adm_layout.hpp"
#include "codecs/scene.hpp"

namespace periphon::engine {

/// A gain for each channel, by ITU-R BS.2127's mapping rules for the common BS.2051 packs, or
/// else by a label that the layout has. Empty if neither applies.
std::vector<float> gains_by_label(const codecs::BedLabels& bed, bool low_frequency,
                                  const AdmLayout& layout);

}  // namespace periphon::engine

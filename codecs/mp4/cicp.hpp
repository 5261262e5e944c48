#pragma once

#include "codecs/labels.hpp"

// The coding-independent code points for loudspeakers (ISO/IEC 23091-3).
namespace periphon::codecs {

/// Empty for one that is reserved or unknown.
std::optional<Speaker> cicp_position(unsigned position);

/// In MPEG-H's order, which for 5.1 is WAVE's. Empty for one that we do not know.
std::vector<Speaker> cicp_layout(unsigned layout);
/// The same in the order of ISO 23091-3's table. Empty if that is no different, or not known.
std::vector<Speaker> cicp_layout_centre_first(unsigned layout);

/// The commonest layout with this many channels, or none.
std::vector<Speaker> usual_layout(std::size_t channels);

}  // namespace periphon::codecs

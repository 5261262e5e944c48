#pragma once

#include <array>

// What the page calls each value of InputFormat, Projection and PictureInfo::Packing, in order.
namespace periphon::viewer {

inline constexpr std::array input_format_names{"",    "ambix",    "n3d",     "fuma",
                                               "tbe", "a-format", "youtube", "loudspeakers"};
inline constexpr std::array projection_names{"", "equirect", "180", "cubemap", "eac", "flat"};
inline constexpr std::array packing_names{"mono", "top-bottom", "left-right"};

}  // namespace periphon::viewer

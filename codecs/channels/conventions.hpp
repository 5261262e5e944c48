#pragma once

#include <array>
#include <string_view>

#include "codecs/labels.hpp"

// The matrix from each convention's channels to ACN/SN3D.
namespace periphon::codecs {

/// The Furse-Malham letter of each component.
inline constexpr std::string_view letters_by_acn = "WYZXVTRSUQOMKLNP";
inline constexpr std::string_view ambisonic_counts =
    "4, 9, 16, 25... channels, or 2 more with head-locked stereo";

/// The components that this many FuMa channels hold, in order. Empty if FuMa has no such set.
std::string_view fuma_letters(std::size_t channels);

/// For a message, such as "FuMa".
std::string_view title_of(Convention convention);

/// Throws FileError if the convention cannot have that many channels.
Meaning convention_meaning(Convention convention, std::size_t channels);

/// For each capsule, +1 or -1 along x, y and z.
using CapsuleSigns = std::array<std::array<int, 3>, 4>;
Meaning a_format_meaning(const CapsuleSigns& capsules);

/// Adds one or two channels after the others, to be heard head-locked.
void add_head_locked(Meaning& meaning, std::size_t channels);

}  // namespace periphon::codecs

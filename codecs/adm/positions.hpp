#pragma once

#include "adm/xml.hpp"
#include "codecs/errors.hpp"
#include "codecs/scene.hpp"

// Where an audioBlockFormat puts its sound. All of these throw FileError.
namespace periphon::codecs {

/// From 0 to 5: azimuth, elevation, distance, X, Y and Z.
std::size_t coordinate_of(const Element& xml);

/// The position, labels and bounds of a DirectSpeakers block. An LFE needs no position.
void read_bed_position(const Element& xml, bool low_frequency, SceneBlock& block,
                       BlockDetails& details);

/// The position and size of an Objects block, and all that bears on how it is panned. `revision` is
/// that of BS.2076 which the document follows.
void read_object_position(const Element& xml, int revision, SceneBlock& block,
                          BlockDetails& details, const Reporter& reporter);

/// An audioProgrammeReferenceScreen, or with no element the standard one.
Screen read_screen(const Element& xml);

}  // namespace periphon::codecs

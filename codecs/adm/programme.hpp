#pragma once

#include "adm/xml.hpp"
#include "codecs/errors.hpp"
#include "codecs/scene.hpp"

namespace periphon::codecs {

/// An audioProgramme's times, loudness and screen. It can be played without them, so one that is
/// malformed gets a notice.
void read_programme(const Element& xml, Scene& scene, const Reporter& reporter);

}  // namespace periphon::codecs

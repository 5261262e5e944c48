#pragma once

#include "codecs/speaker_layout.hpp"

namespace periphon::codecs {

SpeakerLayout parse_iem_json(const std::string& text, const Reporter& reporter);
SpeakerLayout parse_ambdec(std::string_view text);

}  // namespace periphon::codecs

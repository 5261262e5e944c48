#pragma once

#include "codecs/byte_source.hpp"
#include "codecs/sound_writer.hpp"

namespace periphon::codecs {

/// The header for that much audio: RF64 when it is too large for WAV. Always the same size. With no
/// count, its sizes say "to the end of the file".
Bytes wav_header(const SoundFormat& format, std::optional<std::uint64_t> frames);

}  // namespace periphon::codecs

#pragma once

#include "iamf/descriptors.hpp"
#include "track/decoder.hpp"

// The codecs of section 3.11.
namespace periphon::codecs::iamf {

/// Such as "FLAC". Empty for a codec that IAMF 1.1 does not have.
std::string codec_title(const CodecConfig& config);

/// The configuration always claims two channels, so the element's count replaces it. Throws
/// FileError.
std::unique_ptr<Decoder> make_substream_decoder(const CodecConfig& config, std::size_t channels);

/// 0 unless it is Opus.
std::int64_t pre_skip_frames(const CodecConfig& config);

}  // namespace periphon::codecs::iamf

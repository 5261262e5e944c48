#pragma once

#include "libav/libav_decoder.hpp"
#include "mp4/boxes.hpp"

// MPEG-4's descriptors. For a codec that we lack, the decoder's name is empty.
namespace periphon::codecs {

LibavSetup from_esds(const Box& esds);

/// `fields` stand at a DecoderConfigDescriptor, and `what` names them in errors.
LibavSetup read_decoder_config(ByteReader& fields, const std::string& what);

}  // namespace periphon::codecs

#pragma once

#include <functional>

#include "track/decoder.hpp"

namespace periphon::codecs {

/// Makes a decoder of the same stream that applies those gains.
using MakeDrcDecoder = std::function<std::unique_ptr<Decoder>(StoredDrc)>;

/// `plain`, until use_stored_drc() asks for more. Other decoders then run beside it, so that each
/// channel can have its own choice, and a change is a cross-fade over one packet.
std::unique_ptr<Decoder> with_stored_drc(std::unique_ptr<Decoder> plain, DrcCodec codec,
                                         MakeDrcDecoder make);

}  // namespace periphon::codecs

#pragma once

#include "codecs/stream.hpp"

namespace periphon::codecs {

/// resample(), for two rates that differ.
std::unique_ptr<Stream> make_soxr_resampler(std::unique_ptr<Stream> source, std::size_t channels,
                                            std::size_t from_hz, std::size_t to_hz);

}  // namespace periphon::codecs

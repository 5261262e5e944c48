#pragma once

#include "codecs/reader.hpp"

namespace periphon::codecs {

/// The programme that a WAV's chna and axml chunks describe, or none if they are not ADM or say too
/// little. Throws FileError.
std::shared_ptr<const Scene> read_adm(ByteView chna, std::string xml, std::size_t channels,
                                      const ReadOptions& options);

}  // namespace periphon::codecs

#pragma once

#include "codecs/byte_source.hpp"
#include "codecs/errors.hpp"

namespace periphon::codecs {

/// The file as libsndfile must see it: itself, or with a new header where libsndfile would refuse
/// or misread a playable one. Fails by name for a channel count or sample rate past our limits.
std::shared_ptr<ByteSource> repaired_for_libsndfile(const std::shared_ptr<ByteSource>& source,
                                                    const Reporter& reporter);

}  // namespace periphon::codecs

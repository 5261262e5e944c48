#pragma once

#include "base/notice_sink.hpp"
#include "periphon/live_sources.hpp"

namespace periphon::engine {

struct InterleavedSound {
  std::vector<float> samples;
  std::size_t channels = 0;
};

/// A whole input as that kind of live source, at that rate and at most that order. Throws
/// InputError or UsageError.
InterleavedSound load_sound(const Input& input, SourceKind kind, std::size_t order,
                            std::size_t sample_rate_hz, const NoticeSink& notices);

}  // namespace periphon::engine

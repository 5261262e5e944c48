#pragma once

#include "render/convolver.hpp"

namespace periphon::engine {

/// The one copy, in this process, of those filters for that block size. Many renderers then keep
/// one set of spectra in the processor's cache. Any thread but the audio thread may call.
std::shared_ptr<const render::PartitionedFilters> shared_filters(
    const render::BinauralFilters& filters, std::size_t block_frames);

}  // namespace periphon::engine

#pragma once

#include <atomic>

#include "codecs/reader.hpp"
#include "periphon/input.hpp"

// From the public Input to the readers of codecs/.
namespace periphon::engine {

std::optional<codecs::Convention> convention_of(InputFormat format);

/// Throws UsageError for tracks and files that cannot be joined.
void check_selection(const Input& input);

codecs::ReadOptions read_options(const Input& input, bool decoded);

/// See codecs::open_packets for `waits`, and codecs::open_file for `abandoned`. Throws FileError.
std::unique_ptr<codecs::Reader> open_input(const Input& input, const codecs::ReadOptions& options,
                                           bool waits, const std::atomic<bool>* abandoned);

}  // namespace periphon::engine

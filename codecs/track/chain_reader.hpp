#pragma once

#include "codecs/reader.hpp"

namespace periphon::codecs {

inline constexpr std::size_t max_chain_links = 4096;

using OpenLink = std::function<std::unique_ptr<Reader>(const ReadOptions&)>;

/// Plays the links one after another, at the first one's rate. Only one is open at a time. A later
/// link that cannot be opened is reported as damage. Throws FileError.
std::unique_ptr<Reader> open_chain(std::vector<OpenLink> links, const ReadOptions& options);

}  // namespace periphon::codecs

#pragma once

#include "codecs/reader.hpp"

// One entry point for each container. open_reader chooses among them.
namespace periphon::codecs {

std::unique_ptr<Reader> open_ogg_opus(const std::shared_ptr<ByteSource>& source,
                                      const ReadOptions& options);
std::unique_ptr<Reader> open_mp4(const std::shared_ptr<ByteSource>& source,
                                 const ReadOptions& options);
std::unique_ptr<Reader> open_sound_file(const std::shared_ptr<ByteSource>& source,
                                        const ReadOptions& options);

}  // namespace periphon::codecs

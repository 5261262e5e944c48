#pragma once

#include "codecs/letter_case.hpp"
#include "codecs/opus_writer.hpp"
#include "periphon/encoder.hpp"
#include "periphon/paths.hpp"

namespace periphon::engine {

inline codecs::OpusContainer container_for(const std::filesystem::path& output,
                                           EncodeOptions::Container asked) {
  using Container = EncodeOptions::Container;
  const std::string extension =
      asked == Container::by_extension ? codecs::upper_case(path_to_utf8(output.extension())) : "";
  if (asked == Container::mp4 || extension == ".MP4" || extension == ".M4A")
    return codecs::OpusContainer::mp4;
  if (asked == Container::iamf || extension == ".IAMF") return codecs::OpusContainer::iamf;
  if (asked == Container::ogg || extension == ".OPUS" || extension == ".OGG" ||
      extension == ".OGA" || output == "-")
    return codecs::OpusContainer::ogg;
  throw UsageError(
      path_to_utf8(output) +
      ": its ending does not say which container to write; use .opus, .ogg, .mp4, .m4a or .iamf");
}

}  // namespace periphon::engine

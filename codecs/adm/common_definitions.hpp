#pragma once

#include "codecs/scene.hpp"

// The channels and packs of ITU-R BS.2094-2, which files use without spelling them out.
namespace periphon::codecs {

/// The four hexadecimal digits of an ID that give its type, and the four that number it.
struct IdParts {
  unsigned type = 0;
  unsigned number = 0;

  bool common() const { return type != 0 && number < 0x1000; }
};
IdParts parts_of(const std::string& id);

struct CommonChannel {
  Emitter emitter;  ///< With one block.
  BlockDetails details;
};
std::optional<CommonChannel> common_channel(const std::string& id, const std::string& pack);

/// BS.2051's name for a common pack of loudspeakers, such as 4+7+0. Empty for any other.
std::string system_of_common_pack(const std::string& id);
/// Of a common pack that holds a full sphere.
std::optional<std::size_t> order_of_common_pack(const std::string& id);

/// By BS.2051's names, such as M+090, or by Dolby's for a room. In capitals.
std::optional<Triple> place_of_label(const std::string& label);

}  // namespace periphon::codecs

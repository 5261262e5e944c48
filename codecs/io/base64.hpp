#pragma once

#include <optional>
#include <string>

#include "codecs/byte_source.hpp"

namespace periphon::codecs {

std::string to_base64(ByteView bytes);
/// Empty if it has any other character before its padding.
std::optional<Bytes> from_base64(std::string_view text);

}  // namespace periphon::codecs

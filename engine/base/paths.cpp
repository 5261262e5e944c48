#include "periphon/paths.hpp"

#include "codecs/paths.hpp"

namespace periphon {

std::string path_to_utf8(const std::filesystem::path& path) { return codecs::path_to_utf8(path); }
std::filesystem::path path_from_utf8(std::string_view text) { return codecs::path_from_utf8(text); }

}  // namespace periphon

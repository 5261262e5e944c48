#pragma once

#include <filesystem>
#include <vector>

namespace periphon::codecs {

/// The files that hold the channels of the same take, in their order and with `file` among them.
/// Empty if there are no others. Their names differ only in an ending such as _W, _FLU, _Ls, _Tr2,
/// _ACN3 or _09-16ch. A bare number is not enough, since that usually counts takes.
std::vector<std::filesystem::path> files_of_same_take(const std::filesystem::path& file,
                                                      std::size_t channels);

}  // namespace periphon::codecs

#pragma once

#include <cstdio>
#include <string>

namespace periphon::codecs {

/// TMPDIR, or else the system's.
std::string temporary_folder();

/// A file there that is gone once it is closed. Null, with errno set, if it cannot be made.
std::FILE* open_nameless_file();

}  // namespace periphon::codecs

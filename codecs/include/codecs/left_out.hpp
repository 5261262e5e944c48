#pragma once

#include "codecs/errors.hpp"

namespace periphon::codecs {

/// A library that a build may leave out.
struct OptionalLibrary {
  const char* title;
  const char* option;
};
inline constexpr OptionalLibrary libav_library{"FFmpeg's libraries", "PERIPHON_WITH_LIBAV"};
inline constexpr OptionalLibrary ebur128_library{"libebur128", "PERIPHON_WITH_EBUR128"};
inline constexpr OptionalLibrary faad_library{"FAAD2", "PERIPHON_WITH_FAAD"};
inline constexpr OptionalLibrary flac_library{"libFLAC", "PERIPHON_WITH_FLAC"};
inline constexpr OptionalLibrary iamf_code{"Periphon's IAMF code", "PERIPHON_WITH_IAMF"};
inline constexpr OptionalLibrary json_library{"nlohmann-json", "PERIPHON_WITH_JSON"};
inline constexpr OptionalLibrary mysofa_library{"libmysofa", "PERIPHON_WITH_MYSOFA"};
inline constexpr OptionalLibrary netcdf_library{"netCDF", "PERIPHON_WITH_NETCDF"};
inline constexpr OptionalLibrary openxr_library{"the OpenXR loader", "PERIPHON_WITH_OPENXR"};
inline constexpr OptionalLibrary rtmidi_library{"RtMidi", "PERIPHON_WITH_RTMIDI"};
inline constexpr OptionalLibrary pugixml_library{"pugixml", "PERIPHON_WITH_PUGIXML"};
inline constexpr OptionalLibrary sndfile_library{"libsndfile", "PERIPHON_WITH_SNDFILE"};
inline constexpr OptionalLibrary soxr_library{"soxr", "PERIPHON_WITH_SOXR"};
inline constexpr OptionalLibrary webm_library{"libwebm", "PERIPHON_WITH_WEBM"};
inline constexpr OptionalLibrary zlib_library{"zlib", "PERIPHON_WITH_ZLIB"};

inline std::string needs_library(std::string_view what, const OptionalLibrary& library) {
  return fmt::format("{} needs {}, which this build leaves out; build with -D{}=ON", what,
                     library.title, library.option);
}

/// The file may be fine, but this build cannot read or write it.
class LibraryLeftOut : public FileError {
 public:
  LibraryLeftOut(std::string_view what, const OptionalLibrary& library)
      : FileError(needs_library(what, library)) {}
  LibraryLeftOut(std::string_view what, const OptionalLibrary& one, const OptionalLibrary& other)
      : FileError(fmt::format(
            "{} needs {} or {}, which this build leaves out; build with -D{}=ON or -D{}=ON", what,
            one.title, other.title, one.option, other.option)) {}
};

}  // namespace periphon::codecs

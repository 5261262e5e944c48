# Everything comes from the system. cmake/packages.txt has the Debian names.
find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
find_package(Eigen3 REQUIRED NO_MODULE)
find_package(fmt REQUIRED)
find_package(pugixml REQUIRED)
find_package(nlohmann_json REQUIRED)

pkg_check_modules(periphon_opus REQUIRED IMPORTED_TARGET opus>=1.3)
pkg_check_modules(periphon_ogg REQUIRED IMPORTED_TARGET ogg)
pkg_check_modules(periphon_sndfile REQUIRED IMPORTED_TARGET sndfile)
pkg_check_modules(periphon_flac REQUIRED IMPORTED_TARGET flac)
pkg_check_modules(periphon_mysofa REQUIRED IMPORTED_TARGET libmysofa)
pkg_check_modules(periphon_soxr REQUIRED IMPORTED_TARGET soxr)
pkg_check_modules(periphon_portaudio REQUIRED IMPORTED_TARGET portaudio-2.0)
pkg_check_modules(periphon_ebur128 REQUIRED IMPORTED_TARGET libebur128)
pkg_check_modules(periphon_lo  REQUIRED IMPORTED_TARGET liblo)
# Loaded on first use, by the version in its file name.
pkg_check_modules(periphon_netcdf REQUIRED IMPORTED_TARGET netcdf)
list(GET periphon_netcdf_LINK_LIBRARIES 0 netcdf_library)
file(REAL_PATH "${netcdf_library}" netcdf_library)
get_filename_component(netcdf_library "${netcdf_library}" NAME)
string(REGEX MATCH "[0-9]+" periphon_netcdf_major "${netcdf_library} 0")
# libwebm installs no description of itself.
find_library(PERIPHON_WEBM_LIBRARY webm REQUIRED)
find_path(PERIPHON_WEBM_INCLUDE_DIR webm/webm_parser.h REQUIRED)
add_library(periphon_webm UNKNOWN IMPORTED)
set_target_properties(periphon_webm PROPERTIES
  IMPORTED_LOCATION "${PERIPHON_WEBM_LIBRARY}"
  INTERFACE_INCLUDE_DIRECTORIES "${PERIPHON_WEBM_INCLUDE_DIR}")
if(PERIPHON_WITH_LIBAV)
  # Headers only: the libraries are loaded on first use.
  pkg_check_modules(periphon_libav REQUIRED libavcodec>=59.24 libavformat libavutil)
endif()

if(CMAKE_SYSTEM_NAME STREQUAL "Linux")
  # For the order of a device's outputs. PortAudio loads libasound anyway; libpulse is loaded on first use.
  pkg_check_modules(periphon_alsa IMPORTED_TARGET alsa)
  pkg_check_modules(periphon_pulse libpulse)
endif()

find_file(PERIPHON_DEFAULT_HRTF NAMES MIT_KEMAR_normal_pinna.sofa default.sofa
  HINTS "${periphon_mysofa_PREFIX}" PATH_SUFFIXES share/libmysofa REQUIRED
  DOC "The SOFA set used when none is named")

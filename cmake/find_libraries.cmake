# periphon_find_library(NAME) makes the target periphon::NAME, if that library is installed.
#
# Systems install one library in different ways, so it tries a CMake package (vcpkg, Conan), then
# pkg-config (Linux, Homebrew), then the bare header and library. The package of a static Periphon
# runs this file too.

# PACKAGE and TARGETS are for CMake, MODULE for pkg-config, and HEADER, FOLDER and NAMES for the
# bare search. One with no NAMES is only headers.
set(periphon_how_alsa MODULE alsa HEADER alsa/asoundlib.h NAMES asound)
set(periphon_how_boost PACKAGE boost_math Boost TARGETS Boost::math Boost::headers
  HEADER boost/math/special_functions/beta.hpp)
set(periphon_how_cli11 PACKAGE CLI11 TARGETS CLI11::CLI11 MODULE CLI11 HEADER CLI/CLI.hpp)
set(periphon_how_crypto PACKAGE OpenSSL TARGETS OpenSSL::Crypto MODULE libcrypto
  HEADER openssl/evp.h NAMES crypto libcrypto)
set(periphon_how_ebur128 MODULE libebur128 HEADER ebur128.h NAMES ebur128)
set(periphon_how_eigen PACKAGE Eigen3 TARGETS Eigen3::Eigen MODULE eigen3 HEADER Eigen/Core FOLDER eigen3)
set(periphon_how_flac PACKAGE FLAC TARGETS FLAC::FLAC MODULE flac HEADER FLAC/stream_decoder.h NAMES FLAC)
set(periphon_how_fmt PACKAGE fmt TARGETS fmt::fmt MODULE fmt HEADER fmt/format.h NAMES fmt)
set(periphon_how_fmt_headers PACKAGE fmt TARGETS fmt::fmt-header-only HEADER fmt/format.h)
set(periphon_how_httplib PACKAGE httplib TARGETS httplib::httplib MODULE cpp-httplib
  HEADER httplib.h NAMES cpp-httplib httplib MAY_BE_ONLY_HEADERS WINDOWS_LIBRARIES ws2_32)
set(periphon_how_json PACKAGE nlohmann_json TARGETS nlohmann_json::nlohmann_json MODULE nlohmann_json
  HEADER nlohmann/json.hpp)
set(periphon_how_mysofa PACKAGE mysofa TARGETS mysofa::mysofa-shared mysofa::mysofa-static
  MODULE libmysofa HEADER mysofa.h NAMES mysofa)
set(periphon_how_ogg PACKAGE Ogg TARGETS Ogg::ogg MODULE ogg HEADER ogg/ogg.h NAMES ogg)
# opus_projection.h came with 1.3.
set(periphon_how_opus PACKAGE Opus TARGETS Opus::opus MODULE opus VERSION 1.3
  HEADER opus_projection.h FOLDER opus NAMES opus)
set(periphon_how_portaudio PACKAGE portaudio TARGETS PortAudio::portaudio PortAudio::PortAudio
  portaudio portaudio_static MODULE portaudio-2.0 HEADER portaudio.h NAMES portaudio portaudio_x64
  WINDOWS_LIBRARIES winmm ole32 uuid setupapi)
set(periphon_how_pugixml PACKAGE pugixml TARGETS pugixml::pugixml pugixml MODULE pugixml
  HEADER pugixml.hpp NAMES pugixml)
set(periphon_how_rtmidi PACKAGE RtMidi TARGETS RtMidi::rtmidi MODULE rtmidi HEADER RtMidi.h FOLDER rtmidi NAMES rtmidi)
set(periphon_how_sndfile PACKAGE SndFile TARGETS SndFile::sndfile MODULE sndfile HEADER sndfile.h NAMES sndfile)
set(periphon_how_soxr MODULE soxr HEADER soxr.h NAMES soxr)
set(periphon_how_utf8proc PACKAGE utf8proc TARGETS utf8proc::utf8proc MODULE libutf8proc
  HEADER utf8proc.h NAMES utf8proc)
set(periphon_how_webm MODULE libwebm HEADER webm/webm_parser.h NAMES webm libwebm)
set(periphon_how_zlib MODULE zlib HEADER zlib.h NAMES z zlib)

# These are loaded on first use, so their targets hold only the headers.
set(periphon_how_libav LOADED MODULE libavcodec libavformat libavutil VERSION 59
  HEADER libavformat/avformat.h FOLDER ffmpeg NAMES avcodec)
set(periphon_how_faad LOADED MODULE faad2 HEADER neaacdec.h NAMES faad)
set(periphon_how_netcdf LOADED MODULE netcdf HEADER netcdf_mem.h NAMES netcdf)
set(periphon_how_openxr LOADED MODULE openxr HEADER openxr/openxr.h NAMES openxr_loader)
set(periphon_how_pulse LOADED MODULE libpulse HEADER pulse/pulseaudio.h NAMES pulse)

find_package(PkgConfig QUIET)

# The target's PERIPHON_FILE is the library's path, unless a CMake package found it, and its
# PERIPHON_MODULE is its name in pkg-config, if it has one there.
function(periphon_find_library name)
  set(target periphon::${name})
  if(TARGET ${target})
    return()
  endif()
  cmake_parse_arguments(how "LOADED;MAY_BE_ONLY_HEADERS" "HEADER;FOLDER;VERSION"
    "PACKAGE;TARGETS;MODULE;NAMES;WINDOWS_LIBRARIES" ${periphon_how_${name}})
  string(TOUPPER PERIPHON_${name} cached)
  set(module periphon_${name}_module)
  set(links "")
  set(headers "")
  set(file "")
  set(definitions "")

  if(how_MODULE AND PKG_CONFIG_FOUND)
    set(wanted ${how_MODULE})
    if(how_VERSION)
      list(TRANSFORM wanted APPEND ">=${how_VERSION}" AT 0)
    endif()
    pkg_check_modules(${module} QUIET IMPORTED_TARGET ${wanted})
  endif()
  foreach(package IN LISTS how_PACKAGE)
    if(NOT links)
      find_package(${package} CONFIG QUIET)
    endif()
    foreach(candidate IN LISTS how_TARGETS)
      if(NOT links AND TARGET ${candidate})
        set(links ${candidate})
      endif()
    endforeach()
  endforeach()

  if(links)
  elseif(${module}_FOUND)
    set(links PkgConfig::${module})
    set(headers ${${module}_INCLUDE_DIRS})
    list(SUBLIST ${module}_LINK_LIBRARIES 0 1 file)
  else()
    find_path(${cached}_INCLUDE_DIR ${how_HEADER} PATH_SUFFIXES ${how_FOLDER})
    if(how_NAMES)
      find_library(${cached}_LIBRARY NAMES ${how_NAMES})
    endif()
    mark_as_advanced(${cached}_INCLUDE_DIR ${cached}_LIBRARY)
    if(NOT ${cached}_INCLUDE_DIR OR (how_NAMES AND NOT ${cached}_LIBRARY AND NOT how_MAY_BE_ONLY_HEADERS))
      return()
    endif()
    set(headers "${${cached}_INCLUDE_DIR}")
    if(${cached}_LIBRARY)
      set(file "${${cached}_LIBRARY}")
      set(links "${file}")
    endif()
    # Its structs have other sizes if it was built with TLS, and only the library can say.
    if(name STREQUAL "httplib" AND file)
      file(STRINGS "${file}" tls REGEX "SSLServer" LIMIT_COUNT 1)
      if(tls)
        set(definitions CPPHTTPLIB_OPENSSL_SUPPORT)
      endif()
    endif()
  endif()
  if(WIN32)
    list(APPEND links ${how_WINDOWS_LIBRARIES})
  endif()

  add_library(${target} INTERFACE IMPORTED)
  set_target_properties(${target} PROPERTIES INTERFACE_INCLUDE_DIRECTORIES "${headers}"
    INTERFACE_COMPILE_DEFINITIONS "${definitions}" PERIPHON_FILE "${file}")
  if(NOT how_LOADED)
    target_link_libraries(${target} INTERFACE ${links})
  endif()
  if(${module}_FOUND)
    set_target_properties(${target} PROPERTIES PERIPHON_MODULE "${how_MODULE}")
  endif()
endfunction()

# A project of its own: copy this folder to start a host.
cmake_minimum_required(VERSION 3.24)
project(periphon_examples LANGUAGES C CXX)
if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)  # Or a timing would be unfair.
endif()

set(PERIPHON_GIT_URL "" CACHE STRING "Build Periphon from this repository instead of finding it")
if(PERIPHON_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(periphon GIT_REPOSITORY "${PERIPHON_GIT_URL}" GIT_TAG HEAD)
  FetchContent_MakeAvailable(periphon)
else()
  find_package(periphon 0.1 REQUIRED)
endif()

add_executable(pull_host pull_host.c)
target_link_libraries(pull_host PRIVATE periphon::periphon)

add_executable(device_host device_host.cpp)
target_link_libraries(device_host PRIVATE periphon::periphon)

# It has a demuxer and an OpenXR session of its own, so it needs their libraries.
find_package(PkgConfig QUIET)
if(UNIX AND PKG_CONFIG_FOUND)
  pkg_check_modules(vr_libraries IMPORTED_TARGET libavformat libavcodec openxr)
endif()
if(vr_libraries_FOUND)
  add_executable(vr_player vr_player/main.c vr_player/film.c vr_player/headset.c)
  target_link_libraries(vr_player PRIVATE periphon::periphon PkgConfig::vr_libraries m)
endif()

# To time another renderer than libspatialaudio, find and link that here instead.
if(PKG_CONFIG_FOUND)
  pkg_check_modules(other_renderer IMPORTED_TARGET spatialaudio)
endif()
if(other_renderer_FOUND)
  add_executable(compare_renderers compare_renderers.cpp)
  target_compile_features(compare_renderers PRIVATE cxx_std_20)
  target_link_libraries(compare_renderers PRIVATE periphon::periphon PkgConfig::other_renderer)
endif()

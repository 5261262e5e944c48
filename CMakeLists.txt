cmake_minimum_required(VERSION 3.24)
project(periphon VERSION 0.1.0 LANGUAGES C CXX
  DESCRIPTION "Real-time ambisonic decoding and rendering")

option(PERIPHON_BUILD_APPS "Build the periphon command" ${PROJECT_IS_TOP_LEVEL})
option(PERIPHON_BUILD_TESTS "Build the tests" OFF)
option(PERIPHON_BUILD_BENCH "Build the benchmarks" OFF)
option(PERIPHON_WITH_LIBAV "Read AAC and other codecs through FFmpeg's libraries" ON)
option(PERIPHON_WERROR "Treat warnings in the product's source as errors" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)

include(GNUInstallDirs)
include(cmake/dependencies.cmake)
include(cmake/product_target.cmake)

add_subdirectory(render)
add_subdirectory(codecs)
add_subdirectory(engine)
if(PERIPHON_BUILD_APPS)
  add_subdirectory(apps)
endif()
#REST

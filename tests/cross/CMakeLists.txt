# The renderer and its kernel tests for 64-bit ARM, to run under an emulator. It needs no library
# built for ARM: GoogleTest is compiled from the source that Debian's package installs.
cmake_minimum_required(VERSION 3.24)
set(CMAKE_SYSTEM_NAME Linux)
set(CMAKE_SYSTEM_PROCESSOR aarch64)
set(CMAKE_CXX_COMPILER aarch64-linux-gnu-g++)
project(periphon_neon LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
set(PERIPHON_WERROR ON)
include(../../cmake/find_libraries.cmake)
periphon_find_library(eigen)
include(../../cmake/product_target.cmake)
add_subdirectory(../../render render)
set_target_properties(periphon_render PROPERTIES UNITY_BUILD ON)

set(gtest /usr/src/googletest/googletest)
add_executable(periphon_kernel_tests ../render/kernels_test.cpp ../support/audio.cpp
  ${gtest}/src/gtest-all.cc ${gtest}/src/gtest_main.cc)
target_include_directories(periphon_kernel_tests PRIVATE .. ${gtest} ${gtest}/include)
target_link_libraries(periphon_kernel_tests PRIVATE periphon_render -static)
set_source_files_properties(../render/kernels_test.cpp ../support/audio.cpp PROPERTIES COMPILE_OPTIONS -O1)

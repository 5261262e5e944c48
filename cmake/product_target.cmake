include(CheckCXXCompilerFlag)

if(WIN32)
  # windows.h would otherwise define min and max, and bring in the old sockets.
  add_compile_definitions(NOMINMAX WIN32_LEAN_AND_MEAN _CRT_SECURE_NO_WARNINGS _CRT_NONSTDC_NO_WARNINGS)
endif()
if(WIN32 AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  # GCC there assumes that an inline function uses the registers that this file's copy does, though
  # the linker may keep another file's. A reverb then never finished.
  add_compile_options(-fno-ipa-ra)
elseif(MSVC)
  add_compile_options(/utf-8 /bigobj /Zc:__cplusplus)
endif()
check_cxx_compiler_flag(-Wfunction-effects PERIPHON_CHECKS_FUNCTION_EFFECTS)

# The settings shared by everything that ships.
function(periphon_product_target target)
  set_target_properties(${target} PROPERTIES
    POSITION_INDEPENDENT_CODE ON
    CXX_VISIBILITY_PRESET hidden
    VISIBILITY_INLINES_HIDDEN ON)
  if(MSVC)
    # The two are about standard types in exported classes, which a host's same compiler knows.
    target_compile_options(${target} PRIVATE /W3 /wd4251 /wd4275)
  else()
    target_compile_options(${target} PRIVATE -Wall -Wextra -Wconversion
      # Its verdicts depend on the standard library, so users' builds go without.
      $<$<AND:$<BOOL:${PERIPHON_WERROR}>,$<BOOL:${PERIPHON_CHECKS_FUNCTION_EFFECTS}>>:-Wfunction-effects>
      $<$<BOOL:${PERIPHON_WERROR}>:-Werror>
      # A host that sets no build type would otherwise get a renderer many times slower.
      $<$<CONFIG:>:-O2>)
  endif()
endfunction()

# For code with no hot loops, which compiles in under half the time like this.
function(periphon_optimise_lightly target)
  if(NOT MSVC)
    target_compile_options(${target} PRIVATE $<$<NOT:$<CONFIG:Debug,MinSizeRel>>:-O1>)
  endif()
endfunction()

# Most of a file's compile time goes on these.
function(periphon_precompile_standard_headers target)
  target_precompile_headers(${target} PRIVATE
    <algorithm> <atomic> <chrono> <cmath> <condition_variable> <deque> <filesystem> <functional>
    <map> <memory> <optional> <set> <span> <thread> <variant> <vector> <fmt/format.h>)
endfunction()

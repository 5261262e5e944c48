if(PERIPHON_SANITIZER MATCHES "undefined")
  # These checks stop Eigen from being inlined, and a filter design then takes minutes.
  add_compile_options(-O2 -U_GLIBCXX_ASSERTIONS -fno-sanitize=null,alignment,object-size,vptr,pointer-overflow)
endif()

add_library(periphon_render STATIC
  beams.cpp
  binaural/assessment.cpp
  binaural/convolver.cpp
  binaural/cue_loss.cpp
  binaural/diffuse_field.cpp
  binaural/ear_spectra.cpp
  binaural/fft.cpp
  binaural/filter_design.cpp
  binaural/filter_segment.cpp
  binaural/fitting_grid.cpp
  binaural/harmonic_fit.cpp
  binaural/lbfgs.cpp
  binaural/least_squares.cpp
  binaural/optimise.cpp
  binaural/room_tail.cpp
  binaural/symmetry.cpp
  binaural/virtual_speakers.cpp
  dynamics/characteristics.cpp
  dynamics/compressor.cpp
  dynamics/fader.cpp
  dynamics/limiter.cpp
  equaliser.cpp
  minimum_phase.cpp
  harmonics.cpp
  kernels/dispatch.cpp
  mixer.cpp
  placing/channel_stage.cpp
  placing/field_focus.cpp
  placing/point_mixer.cpp
  placing/room_coordinates.cpp
  placing/source_panners.cpp
  renderer.cpp
  reverb/decorrelator.cpp
  reverb/diffuse_filters.cpp
  reverb/diffuse_tails.cpp
  reverb/reverb.cpp
  rotation/quarter_turns.cpp
  rotation/rotator.cpp
  speakers/adm_decoder.cpp
  speakers/allocentric_panner.cpp
  speakers/allrad.cpp
  speakers/extent_panner.cpp
  speakers/hull.cpp
  speakers/panner.cpp
  speakers/layout_panner.cpp
  speakers/speaker_decoder.cpp
  stimuli.cpp
  timing/time_stretcher.cpp
  timing/variable_resampler.cpp
  upmix/tiling.cpp
  upmix/upmixer.cpp
  upmix/wave_analyser.cpp
  upmix/wave_synthesiser.cpp)
target_include_directories(periphon_render PUBLIC include PRIVATE .)
target_link_libraries(periphon_render PRIVATE periphon::eigen)
periphon_product_target(periphon_render)
if(NOT MSVC)
  # Lets loops with square roots and comparisons be vectorised; results do not change.
  target_compile_options(periphon_render PRIVATE -fno-math-errno -fno-trapping-math)
endif()

# One copy of the kernels, in namespaces of its own: see kernels/vectors.hpp.
function(periphon_kernel_set namespace name)
  set(target periphon_kernels_${namespace})
  add_library(${target} OBJECT kernels/kernel_set.cpp)
  target_include_directories(${target} PRIVATE include .)
  target_link_libraries(${target} PRIVATE periphon::eigen)
  target_compile_definitions(${target} PRIVATE
    PERIPHON_ISA=${namespace} PERIPHON_ISA_NAME="${name}" Eigen=Eigen_${namespace}
    EIGEN_NO_DEBUG EIGEN_NO_IO)
  periphon_product_target(${target})
  # Always optimised: a function left out of line could be shared between copies.
  if(MSVC)
    target_compile_options(${target} PRIVATE /O2 /Ob2 $<$<VERSION_GREATER_EQUAL:${MSVC_VERSION},1930>:/fp:contract>)
  else()
    # The address checks keep some multiply-adds from fusing, so a sample would round by its place in a block.
    string(REGEX MATCH "address" checks_addresses "${PERIPHON_SANITIZER}")
    target_compile_options(${target} PRIVATE -O3 -ffp-contract=$<IF:$<BOOL:${checks_addresses}>,off,fast>)
  endif()
  target_compile_options(${target} PRIVATE ${ARGN})
  target_sources(periphon_render PRIVATE $<TARGET_OBJECTS:${target}>)
  set_property(DIRECTORY APPEND PROPERTY PERIPHON_KERNEL_SETS ${target})
endfunction()

if(MSVC)
  string(REPLACE "/RTC1" "" CMAKE_CXX_FLAGS_DEBUG "${CMAKE_CXX_FLAGS_DEBUG}")  # It rules out /O2.
  set(avx2_flags /arch:AVX2)
  set(avx512_flags /arch:AVX512)
else()
  set(avx2_flags -mavx2 -mfma)
  set(avx512_flags -mavx512f -mavx512dq -mavx512vl -mfma)
endif()
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  # On x86 GCC does not order instructions to save registers unless asked. It gains a tenth.
  list(APPEND avx2_flags -fschedule-insns -fsched-pressure)
  list(APPEND avx512_flags -fschedule-insns -fsched-pressure)
  if(CMAKE_CXX_COMPILER_VERSION VERSION_GREATER_EQUAL 12)
    # It would copy a vector in halves, and the next load of it would wait for both.
    list(APPEND avx2_flags -mmove-max=256)
    if(CMAKE_CXX_COMPILER_VERSION VERSION_LESS 16)  # Which merges the two.
      list(APPEND avx2_flags -mstore-max=256)
    endif()
  endif()
endif()
if(WIN32 AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  # There GCC aligns the stack to only 16 bytes, and still spills wider vectors with aligned moves.
  check_cxx_compiler_flag(-Wa,-muse-unaligned-vector-move PERIPHON_HAS_UNALIGNED_MOVES)
  if(NOT PERIPHON_HAS_UNALIGNED_MOVES)
    message(FATAL_ERROR "GCC's AVX code would crash on Windows. Use binutils 2.38 or later, or Clang.")
  endif()
  list(APPEND avx2_flags -Wa,-muse-unaligned-vector-move)
  list(APPEND avx512_flags -Wa,-muse-unaligned-vector-move)
endif()

set(processor ${CMAKE_SYSTEM_PROCESSOR})
if(APPLE AND CMAKE_OSX_ARCHITECTURES)
  set(processor "${CMAKE_OSX_ARCHITECTURES}")
elseif(MSVC)
  set(processor ${CMAKE_CXX_COMPILER_ARCHITECTURE_ID})
endif()
if(processor MATCHES "^(x86_64|AMD64|amd64|x64)$")
  periphon_kernel_set(baseline sse2)
  periphon_kernel_set(avx2 avx2 ${avx2_flags})
  periphon_kernel_set(avx512 avx512 ${avx512_flags})
  target_sources(periphon_render PRIVATE kernels/x86_features.cpp)
  target_compile_definitions(periphon_render PRIVATE PERIPHON_X86_KERNELS)
elseif(processor MATCHES "^(aarch64|arm64|ARM64)$")
  periphon_kernel_set(baseline neon)
else()
  message(FATAL_ERROR "Periphon has kernels for x86-64 and 64-bit ARM, one in each build, not ${processor}")
endif()
get_property(kernel_sets DIRECTORY PROPERTY PERIPHON_KERNEL_SETS)
set(PERIPHON_KERNEL_SETS ${kernel_sets} PARENT_SCOPE)

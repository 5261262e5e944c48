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
  binaural/virtual_speakers.cpp
  dynamics/characteristics.cpp
  dynamics/compressor.cpp
  dynamics/fader.cpp
  dynamics/limiter.cpp
  equaliser.cpp
  harmonics.cpp
  kernels/dispatch.cpp
  mixer.cpp
  placing/channel_stage.cpp
  placing/source_panners.cpp
  renderer.cpp
  reverb/decorrelator.cpp
  reverb/reverb.cpp
  rotation/quarter_turns.cpp
  rotation/rotator.cpp
  speakers/allrad.cpp
  speakers/hull.cpp
  speakers/panner.cpp
  speakers/layout_panner.cpp
  speakers/speaker_decoder.cpp
  stimuli.cpp)
target_include_directories(periphon_render PUBLIC include PRIVATE .)
target_link_libraries(periphon_render PRIVATE Eigen3::Eigen)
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
  target_link_libraries(${target} PRIVATE Eigen3::Eigen)
  target_compile_definitions(${target} PRIVATE
    PERIPHON_ISA=${namespace} PERIPHON_ISA_NAME="${name}" Eigen=Eigen_${namespace}
    EIGEN_NO_DEBUG EIGEN_NO_IO)
  periphon_product_target(${target})
  if(NOT MSVC)
    # Always optimised: a function left out of line could be shared between copies.
    target_compile_options(${target} PRIVATE -O3 -ffp-contract=fast ${ARGN})
  endif()
  target_sources(periphon_render PRIVATE $<TARGET_OBJECTS:${target}>)
endfunction()

if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  periphon_kernel_set(baseline sse2)
  if(NOT MSVC)
    periphon_kernel_set(avx2 avx2 -mavx2 -mfma)
    periphon_kernel_set(avx512 avx512 -mavx512f -mavx512dq -mavx512vl -mfma)
    target_compile_definitions(periphon_render PRIVATE PERIPHON_X86_KERNELS)
  endif()
elseif(CMAKE_SYSTEM_PROCESSOR MATCHES "aarch64|arm64|ARM64")
  periphon_kernel_set(baseline neon)
else()
  message(FATAL_ERROR "Periphon has kernels for x86-64 and 64-bit ARM, not ${CMAKE_SYSTEM_PROCESSOR}")
endif()

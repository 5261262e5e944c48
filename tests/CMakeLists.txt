find_package(GTest REQUIRED)
include(GoogleTest)

if(PERIPHON_SANITIZER MATCHES "undefined")
  # It is the product that is checked, and the tests compile sooner without.
  add_compile_options(-fno-sanitize=undefined)
endif()

# Shared with the benchmarks.
add_library(periphon_test_signals STATIC
  support/audio.cpp support/mp4_boxes.cpp support/opus_streams.cpp support/process.cpp
  support/sound_files.cpp support/sound_servers.cpp)
target_include_directories(periphon_test_signals PUBLIC .)
target_link_libraries(periphon_test_signals PUBLIC
  PkgConfig::periphon_opus PkgConfig::periphon_ogg PkgConfig::periphon_sndfile)

# The kernels alone, so that they can also be run under an emulator.
add_executable(periphon_kernel_tests render/kernels_test.cpp)
target_link_libraries(periphon_kernel_tests PRIVATE periphon_render periphon_test_signals GTest::gtest_main)

add_executable(periphon_tests
  codecs/channel_meaning_test.cpp
  codecs/containers_test.cpp
  codecs/joined_channels_test.cpp
  codecs/level_boxes_test.cpp
  codecs/mp4_test.cpp
  codecs/ogg_test.cpp
  codecs/opus_test.cpp
  codecs/playlists_test.cpp
  codecs/samples_test.cpp
  codecs/sound_file_test.cpp
  codecs/wave_repair_test.cpp
  codecs/webm_test.cpp
  render/dynamics_test.cpp
  render/filter_design_test.cpp
  render/instruction_sets_test.cpp
  engine/adm_test.cpp
  engine/c_api_test.cpp
  engine/cancellation_test.cpp
  engine/comparison_test.cpp
  engine/control_sequences_test.cpp
  engine/encoder_test.cpp
  engine/equaliser_test.cpp
  engine/gltf_test.cpp
  engine/hard_cases_test.cpp
  engine/head_motion_test.cpp
  engine/host_scene_test.cpp
  engine/hrtf_sets_test.cpp
  engine/levels_test.cpp
  engine/live_changes_test.cpp
  engine/loudspeakers_test.cpp
  engine/notices_test.cpp
  engine/one_pipeline_test.cpp
  engine/output_formats_test.cpp
  engine/picture_test.cpp
  engine/player_test.cpp
  engine/playlist_test.cpp
  engine/render_file_test.cpp
  engine/render_files_test.cpp
  engine/speaker_tracks_test.cpp
  engine/tracker_test.cpp
  engine/trajectory_test.cpp
  apps/command_line_test.cpp
  apps/limits_test.cpp
  apps/listening_plan_test.cpp
  apps/live_test.cpp
  apps/loudspeaker_order_test.cpp
  apps/scripts_test.cpp
  fuzz/findings_test.cpp)
target_compile_definitions(periphon_tests PRIVATE
  PERIPHON_PROGRAM="$<TARGET_FILE:periphon_cli>" PERIPHON_LIBRARY="$<TARGET_FILE:periphon>")
if(TARGET periphon_kernels_avx2)
  target_compile_definitions(periphon_tests PRIVATE
    PERIPHON_AVX2_OBJECT="$<TARGET_OBJECTS:periphon_kernels_avx2>"
    PERIPHON_AVX512_OBJECT="$<TARGET_OBJECTS:periphon_kernels_avx512>")
endif()
target_precompile_headers(periphon_tests PRIVATE <gmock/gmock.h> <filesystem> <mutex> <random> <thread>)
target_link_libraries(periphon_tests PRIVATE PkgConfig::periphon_netcdf)
add_dependencies(periphon_tests periphon_cli periphon)

add_library(periphon_fuzz_targets STATIC fuzz/targets.cpp)
target_include_directories(periphon_fuzz_targets PRIVATE ../engine)
target_link_libraries(periphon_fuzz_targets PUBLIC
  periphon_listen periphon_engine periphon_codecs periphon_render periphon_test_signals)
target_link_libraries(periphon_tests PRIVATE periphon_fuzz_targets)
if(PERIPHON_BUILD_FUZZER)
  add_executable(periphon_fuzz fuzz/main.cpp)
  target_link_libraries(periphon_fuzz PRIVATE periphon_fuzz_targets periphon_engine -fsanitize=fuzzer)
  # Not the renderer, whose loops would take all the time and tell the fuzzer nothing.
  foreach(target periphon_codecs ${PERIPHON_ENGINE_LAYERS} periphon_listen)
    target_compile_options(${target} PRIVATE -fsanitize=fuzzer-no-link)
  endforeach()
endif()

# On its own, since it replaces malloc and PortAudio. CI also builds it with ThreadSanitizer.
add_executable(periphon_realtime_tests
  base/containers_test.cpp
  base/notice_sink_test.cpp
  base/thread_pool_test.cpp
  engine/device_test.cpp
  engine/pose_follower_test.cpp
  engine/realtime_test.cpp
  support/fake_portaudio.cpp
  support/trap.cpp)
target_include_directories(periphon_realtime_tests PRIVATE ${periphon_portaudio_INCLUDE_DIRS})
target_link_libraries(periphon_realtime_tests PRIVATE PkgConfig::periphon_netcdf)

foreach(program periphon_tests periphon_realtime_tests)
  target_sources(${program} PRIVATE support/fixture.cpp)
  target_link_libraries(${program} PRIVATE
    periphon_engine periphon_codecs periphon_render periphon_test_signals GTest::gmock_main)
  target_include_directories(${program} PRIVATE ../engine)
  target_compile_definitions(${program} PRIVATE
    PERIPHON_SOURCE_DIR="${PROJECT_SOURCE_DIR}" PERIPHON_KEMAR="${PERIPHON_DEFAULT_HRTF}")
  if(PERIPHON_SANITIZER)
    target_compile_definitions(${program} PRIVATE PERIPHON_SANITIZED)
  endif()
  if(PERIPHON_SANITIZER MATCHES "address")
    target_compile_definitions(${program} PRIVATE PERIPHON_SANITIZED_FOR_LEAKS)
  endif()
  target_compile_options(${program} PRIVATE -Og)
endforeach()

set(discovery DISCOVERY_MODE PRE_TEST NO_PRETTY_VALUES PROPERTIES TIMEOUT 300
  ENVIRONMENT "XDG_CACHE_HOME=${CMAKE_CURRENT_BINARY_DIR}/cache")
gtest_discover_tests(periphon_kernel_tests ${discovery})
gtest_discover_tests(periphon_tests TEST_FILTER "-Live.*" ${discovery})
# These keep time with a clock, so they have the machine to themselves.
gtest_discover_tests(periphon_tests TEST_FILTER "Live.*" ${discovery} RUN_SERIAL ON)
gtest_discover_tests(periphon_realtime_tests ${discovery} RUN_SERIAL ON)

set(layer_paths "")
foreach(target IN LISTS PERIPHON_ENGINE_LAYERS)
  string(REGEX REPLACE "periphon_(.*)_layer" "\\1" layer ${target})
  string(APPEND layer_paths "list(APPEND layers ${layer})\n"
    "set(path_${layer} \"$<TARGET_PROPERTY:${target},INCLUDE_DIRECTORIES>\")\n")
endforeach()
file(GENERATE OUTPUT layer_paths.cmake CONTENT "${layer_paths}")
add_test(NAME Layers.NoneCanIncludeALaterOne COMMAND "${CMAKE_COMMAND}"
  "-DCOMPILER=${CMAKE_CXX_COMPILER}" "-DENGINE=${PROJECT_SOURCE_DIR}/engine"
  "-DPATHS=${CMAKE_CURRENT_BINARY_DIR}/layer_paths.cmake" -P "${CMAKE_CURRENT_SOURCE_DIR}/layers_test.cmake")

# Debian's own Python is the one that has its SciPy.
find_program(PERIPHON_PYTHON python3 HINTS /usr/bin REQUIRED)
add_test(NAME Listen.statistics
  COMMAND "${PERIPHON_PYTHON}" "${CMAKE_CURRENT_SOURCE_DIR}/apps/statistics_test.py")
set_tests_properties(Listen.statistics PROPERTIES ENVIRONMENT "PERIPHON_PROGRAM=$<TARGET_FILE:periphon_cli>")

# In Chromium and against mpv, with `npm ci` done first.
foreach(name viewer server mpv listen)
  add_test(NAME Browser.${name} COMMAND node --test "${CMAKE_CURRENT_SOURCE_DIR}/browser/${name}.test.js")
  set_tests_properties(Browser.${name} PROPERTIES TIMEOUT 300 RUN_SERIAL ON ENVIRONMENT
    "XDG_CACHE_HOME=${CMAKE_CURRENT_BINARY_DIR}/cache;PERIPHON_PROGRAM=$<TARGET_FILE:periphon_cli>")
endforeach()

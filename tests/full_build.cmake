# The tests that need every feature, the command, Linux, and what cmake/packages.txt lists for testing.
find_package(PkgConfig REQUIRED)
pkg_check_modules(periphon_lo REQUIRED IMPORTED_TARGET liblo)
find_file(PERIPHON_KEMAR_SOFA MIT_KEMAR_normal_pinna.sofa PATH_SUFFIXES share/libmysofa REQUIRED
  DOC "The file that the built-in HRTF set was made from")

target_sources(periphon_tests PRIVATE
  apps/command_line_test.cpp
  apps/headset_test.cpp
  apps/limits_test.cpp
  apps/listening_plan_test.cpp
  apps/live_test.cpp
  apps/loudspeaker_order_test.cpp
  apps/scripts_test.cpp
  codecs/channel_meaning_test.cpp
  codecs/containers_test.cpp
  codecs/iamf_mixes_test.cpp
  codecs/iamf_test.cpp
  codecs/joined_channels_test.cpp
  codecs/playlists_test.cpp
  codecs/samples_test.cpp
  codecs/sound_file_test.cpp
  codecs/webm_test.cpp
  engine/adm_documents_test.cpp
  engine/adm_rendering_test.cpp
  engine/adm_test.cpp
  engine/built_in_filters_test.cpp
  engine/c_api_hosts_test.cpp
  engine/encoder_test.cpp
  engine/equaliser_test.cpp
  engine/gltf_emitters_test.cpp
  engine/gltf_test.cpp
  engine/hard_cases_test.cpp
  engine/host_advice_test.cpp
  engine/hrtf_in_memory_test.cpp
  engine/hrtf_sets_test.cpp
  engine/iamf_encoder_test.cpp
  engine/levels_test.cpp
  engine/live_sources_test.cpp
  engine/live_streams_test.cpp
  engine/long_scenes_test.cpp
  engine/notices_test.cpp
  engine/one_pipeline_test.cpp
  engine/osc_against_liblo_test.cpp
  engine/output_formats_test.cpp
  engine/pace_test.cpp
  engine/packet_decoder_test.cpp
  engine/picture_test.cpp
  engine/playlist_edits_test.cpp
  engine/render_files_test.cpp
  engine/speaker_tracks_test.cpp
  engine/stored_drc_test.cpp
  engine/upmix_sound_test.cpp
  engine/upmix_test.cpp
  fuzz/findings_test.cpp
  manual/commands_test.cpp
  manual/help_test.cpp
  manual/pages_test.cpp
  manual/snippets_test.cpp
  render/instruction_sets_test.cpp)
target_compile_definitions(periphon_tests PRIVATE PERIPHON_KEMAR="${PERIPHON_KEMAR_SOFA}"
  PERIPHON_PROGRAM="$<TARGET_FILE:periphon_cli>" PERIPHON_LIBAVCODEC_MAJOR=${periphon_libav_major})
if(TARGET periphon_kernels_avx2)
  target_compile_definitions(periphon_tests PRIVATE
    PERIPHON_AVX2_OBJECT="$<TARGET_OBJECTS:periphon_kernels_avx2>"
    PERIPHON_AVX512_OBJECT="$<TARGET_OBJECTS:periphon_kernels_avx512>")
endif()
if(NOT periphon_static)
  target_compile_definitions(periphon_tests PRIVATE PERIPHON_LIBRARY="$<TARGET_FILE:periphon>")
endif()
target_link_libraries(periphon_tests PRIVATE PkgConfig::periphon_lo)
add_dependencies(periphon_tests periphon_cli periphon)

pkg_check_modules(periphon_vr REQUIRED IMPORTED_TARGET libavformat libavcodec openxr)
add_executable(periphon_vr_player
  ../examples/vr_player/film.c ../examples/vr_player/headset.c ../examples/vr_player/main.c)
if(PERIPHON_SANITIZER)
  # The library needs the sanitizers' C++ run time.
  set_target_properties(periphon_vr_player PROPERTIES LINKER_LANGUAGE CXX)
endif()
target_link_libraries(periphon_vr_player PRIVATE periphon PkgConfig::periphon_vr m)
add_library(periphon_fake_openxr MODULE support/fake_openxr_runtime.cpp)
set_target_properties(periphon_vr_player periphon_fake_openxr PROPERTIES UNITY_BUILD OFF)
target_compile_definitions(periphon_tests PRIVATE PERIPHON_VR_PLAYER="$<TARGET_FILE:periphon_vr_player>"
  PERIPHON_FAKE_OPENXR="$<TARGET_FILE:periphon_fake_openxr>")
add_dependencies(periphon_tests periphon_vr_player periphon_fake_openxr)

pkg_check_modules(periphon_other_renderer REQUIRED IMPORTED_TARGET spatialaudio)
add_executable(periphon_compare_renderers ../examples/compare_renderers.cpp)
target_link_libraries(periphon_compare_renderers PRIVATE periphon PkgConfig::periphon_other_renderer)

gtest_discover_tests(periphon_tests TEST_FILTER "Live.*:Headset.*:Live/*.Run/*" ${discovery} RUN_SERIAL ON)

target_sources(periphon_realtime_tests PRIVATE engine/realtime_test.cpp support/trap.cpp)
foreach(program periphon_tests periphon_realtime_tests)
  target_compile_definitions(${program} PRIVATE PERIPHON_FULL_BUILD)
endforeach()

add_library(periphon_fuzz_targets STATIC fuzz/targets.cpp)
target_include_directories(periphon_fuzz_targets PRIVATE ../engine)
target_link_libraries(periphon_fuzz_targets PUBLIC
  periphon_listen periphon_engine periphon_codecs periphon_render periphon_test_signals)
target_link_libraries(periphon_tests PRIVATE periphon_fuzz_targets)
if(PERIPHON_BUILD_FUZZER)
  add_executable(periphon_fuzz fuzz/main.cpp)
  target_link_libraries(periphon_fuzz PRIVATE periphon_fuzz_targets periphon_engine -fsanitize=fuzzer)
  # Not the renderer, whose loops would take all the time and tell the fuzzer nothing.
  foreach(target periphon_codecs periphon_codec_loops ${PERIPHON_ENGINE_LAYERS} periphon_listen)
    target_compile_options(${target} PRIVATE -fsanitize=fuzzer-no-link)
  endforeach()
endif()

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
foreach(name statistics method_statistics)
  add_test(NAME Listen.${name} COMMAND "${PERIPHON_PYTHON}" -B "${CMAKE_CURRENT_SOURCE_DIR}/apps/${name}_test.py")
  set_tests_properties(Listen.${name} PROPERTIES ENVIRONMENT "PERIPHON_PROGRAM=$<TARGET_FILE:periphon_cli>")
endforeach()

# In Chromium and against mpv, with `npm ci` done first.
foreach(name viewer projections headset files state timeline controls server mpv listen listen-faults
    listen-design listen-methods listen-version-1)
  add_test(NAME Browser.${name} COMMAND node --test "${CMAKE_CURRENT_SOURCE_DIR}/browser/${name}.test.js")
  set_tests_properties(Browser.${name} PROPERTIES TIMEOUT 300 RUN_SERIAL ON ENVIRONMENT
    "XDG_CACHE_HOME=${CMAKE_CURRENT_BINARY_DIR}/cache;PERIPHON_PROGRAM=$<TARGET_FILE:periphon_cli>")
endforeach()

# .ci/extended builds and runs these, with Monado and a JACK server.
add_executable(periphon_rig_tests EXCLUDE_FROM_ALL rigs/midi_test.cpp rigs/monado_test.cpp support/fixture.cpp)
target_link_libraries(periphon_rig_tests PRIVATE periphon periphon::rtmidi periphon_test_signals GTest::gmock_main)
target_compile_definitions(periphon_rig_tests PRIVATE PERIPHON_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
  PERIPHON_PROGRAM="$<TARGET_FILE:periphon_cli>" PERIPHON_VR_PLAYER="$<TARGET_FILE:periphon_vr_player>")
add_dependencies(periphon_rig_tests periphon_cli periphon_vr_player)

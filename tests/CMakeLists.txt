find_package(GTest REQUIRED)
include(GoogleTest)
if(CMAKE_UNITY_BUILD_BATCH_SIZE GREATER 16)
  set(CMAKE_UNITY_BUILD_BATCH_SIZE 16)  # Tests are slow to compile, so they are shared among the cores.
endif()

if(PERIPHON_SANITIZER MATCHES "undefined")
  # It is the product that is checked, and the tests compile sooner without.
  add_compile_options(-fno-sanitize=undefined)
endif()

# Shared with the benchmarks.
add_library(periphon_test_signals STATIC
  support/audio.cpp support/mp4_boxes.cpp support/opus_streams.cpp support/osc.cpp support/scratch_files.cpp)
target_include_directories(periphon_test_signals PUBLIC .)
target_link_libraries(periphon_test_signals PUBLIC periphon::opus periphon::ogg ${periphon_system_libraries})
if(WIN32)
  set_source_files_properties(support/osc.cpp codecs/system_files_test.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
else()
  target_sources(periphon_test_signals PRIVATE support/process.cpp support/sound_servers.cpp)
endif()
if(periphon_with_sndfile)
  target_sources(periphon_test_signals PRIVATE support/sound_files.cpp)
  target_link_libraries(periphon_test_signals PUBLIC periphon::sndfile)
else()
  target_sources(periphon_test_signals PRIVATE support/sound_files_plain.cpp)
endif()

# The kernels alone, so that they can also be run under an emulator.
add_executable(periphon_kernel_tests render/kernels_test.cpp)
target_link_libraries(periphon_kernel_tests PRIVATE periphon_render periphon_test_signals GTest::gtest_main)

# These are for every build and system. full_build.cmake adds the rest.
add_executable(periphon_tests
  codecs/level_boxes_test.cpp
  codecs/mp4_test.cpp
  codecs/ogg_test.cpp
  codecs/opus_test.cpp
  codecs/system_files_test.cpp
  codecs/wave_reader_test.cpp
  codecs/wave_repair_test.cpp
  engine/c_api_test.cpp
  engine/calibration_test.cpp
  engine/cancellation_test.cpp
  engine/comparison_test.cpp
  engine/control_sequences_test.cpp
  engine/focus_test.cpp
  engine/head_motion_test.cpp
  engine/host_scene_test.cpp
  engine/hrtf_source_test.cpp
  engine/left_out_test.cpp
  engine/live_changes_test.cpp
  engine/loudspeakers_test.cpp
  engine/midi_decoder_test.cpp
  engine/osc_test.cpp
  engine/player_test.cpp
  engine/playlist_test.cpp
  engine/render_file_test.cpp
  engine/renderer_controls_test.cpp
  engine/tracker_test.cpp
  engine/trajectory_test.cpp
  render/dynamics_test.cpp
  render/filter_design_test.cpp)
target_precompile_headers(periphon_tests PRIVATE <gmock/gmock.h> <filesystem> <mutex> <random> <thread>)

# On its own, since it replaces malloc and PortAudio. CI also builds it with the thread and
# real-time sanitizers.
add_executable(periphon_realtime_tests
  base/containers_test.cpp
  base/notice_sink_test.cpp
  base/thread_pool_test.cpp
  engine/device_choice_test.cpp
  engine/device_test.cpp
  engine/pose_follower_test.cpp
  support/fake_portaudio.cpp)
target_link_libraries(periphon_realtime_tests PRIVATE periphon::portaudio)

foreach(program periphon_tests periphon_realtime_tests)
  target_sources(${program} PRIVATE support/fixture.cpp)
  target_link_libraries(${program} PRIVATE
    periphon_engine periphon_codecs periphon_render periphon_test_signals GTest::gmock_main)
  target_include_directories(${program} PRIVATE ../engine ../render)
  target_compile_definitions(${program} PRIVATE PERIPHON_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  if(periphon_with_netcdf)
    target_link_libraries(${program} PRIVATE periphon::netcdf "$<TARGET_PROPERTY:periphon::netcdf,PERIPHON_FILE>")
  endif()
  if(PERIPHON_SANITIZER)
    target_compile_definitions(${program} PRIVATE PERIPHON_SANITIZED)
  endif()
  if(PERIPHON_SANITIZER MATCHES "address")
    target_compile_definitions(${program} PRIVATE PERIPHON_SANITIZED_FOR_LEAKS)
  endif()
  if(NOT MSVC)
    target_compile_options(${program} PRIVATE -Og $<$<BOOL:${MINGW}>:-Wa,-mbig-obj>)
  endif()
endforeach()

set(discovery DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 NO_PRETTY_VALUES PROPERTIES TIMEOUT 300
  ENVIRONMENT "XDG_CACHE_HOME=${CMAKE_CURRENT_BINARY_DIR}/cache")
gtest_discover_tests(periphon_kernel_tests ${discovery})
gtest_discover_tests(periphon_tests TEST_FILTER "-Live.*:Headset.*:Live/*" ${discovery})
# These keep time with a clock, so they have the machine to themselves.
gtest_discover_tests(periphon_realtime_tests ${discovery} RUN_SERIAL ON)

set(lacking sndfile flac webm zlib libav faad soxr ebur128 netcdf mysofa pugixml json iamf rtmidi openxr alsa pulse httplib boost crypto
  utf8proc)
list(REMOVE_ITEM lacking "" ${periphon_library_features} ${periphon_app_features})
if(lacking)
  message(STATUS "Only the core's tests are built, since this build leaves out: ${lacking}")
else()
  include(full_build.cmake)
endif()

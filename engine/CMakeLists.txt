add_library(periphon_engine OBJECT
  base/destination.cpp
  base/notice_sink.cpp
  base/range_checks.cpp
  base/thread_pool.cpp
  base/version.cpp
  base/whole_file.cpp
  c_api/c_api.cpp
  c_api/convert.cpp
  comparison/comparison.cpp
  comparison/examine.cpp
  comparison/stimulus_loader.cpp
  comparison/stimulus_switcher.cpp
  design/background_optimiser.cpp
  design/headphone_filter.cpp
  design/hrtf_filter_cache.cpp
  design/hrtf_report.cpp
  design/renderer_factory.cpp
  design/speaker_layout.cpp
  device/device_stream.cpp
  device/portaudio_session.cpp
  encode/encode_file.cpp
  encode/encoder.cpp
  graph/live_renderer.cpp
  graph/loudness_meter.cpp
  graph/sound_mapper.cpp
  input/channel_plan.cpp
  input/inspect_picture.cpp
  input/level_info.cpp
  input/level_selection.cpp
  input/media_info.cpp
  input/normalisation.cpp
  input/source.cpp
  offline/file_render.cpp
  offline/render_file.cpp
  offline/render_files.cpp
  player/player.cpp
  push/renderer.cpp
  scene/emitter_gains.cpp
  scene/emitter_mixer.cpp
  scene/live_scene.cpp
  scene/node_tree.cpp
  scene/object_tracker.cpp
  scene/placement.cpp
  scene/public_scene.cpp
  scene/scene_stage.cpp
  tracking/controls.cpp
  tracking/osc.cpp
  tracking/pose.cpp
  tracking/pose_decoder.cpp
  tracking/pose_follower.cpp
  tracking/pose_log.cpp
  tracking/tracker.cpp
  tracking/trajectory.cpp
  tracking/udp_socket.cpp
  transport/decode_thread.cpp
  transport/gapless_stream.cpp
  transport/playhead.cpp
  transport/playlist.cpp
  transport/segment.cpp)
target_include_directories(periphon_engine PUBLIC include PRIVATE .)
target_link_libraries(periphon_engine PRIVATE
  periphon_codecs periphon_render PkgConfig::periphon_portaudio PkgConfig::periphon_lo
  PkgConfig::periphon_ebur128 Threads::Threads ${CMAKE_DL_LIBS} $<$<BOOL:${WIN32}>:ws2_32>)
target_compile_definitions(periphon_engine
  PRIVATE PERIPHON_BUILDING PERIPHON_VERSION="${PROJECT_VERSION}"
          PERIPHON_DEFAULT_HRTF="${PERIPHON_DEFAULT_HRTF}"
  INTERFACE PERIPHON_STATIC)
periphon_product_target(periphon_engine)
periphon_precompile_standard_headers(periphon_engine)

# The library that hosts link.
add_library(periphon SHARED)
add_library(periphon::periphon ALIAS periphon)
target_link_libraries(periphon PRIVATE periphon_engine)
target_include_directories(periphon INTERFACE
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(periphon INTERFACE cxx_std_20)
set_target_properties(periphon PROPERTIES
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR} LINKER_LANGUAGE CXX)
if(UNIX AND NOT APPLE)
  target_link_options(periphon PRIVATE "LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map")
endif()

add_library(periphon_codecs STATIC
  adm/adm.cpp
  adm/channels.cpp
  adm/objects.cpp
  adm/xml.cpp
  channels/channel_names.cpp
  channels/conventions.cpp
  channels/fb360.cpp
  channels/interpret.cpp
  channels/join_readers.cpp
  channels/layouts.cpp
  channels/sibling_files.cpp
  channels/track_choice.cpp
  channels/youtube_probe.cpp
  flac/flac_decoder.cpp
  flac/flac_reader.cpp
  flac/flac_stream.cpp
  flac/flac_writer.cpp
  gltf/document.cpp
  gltf/gltf_reader.cpp
  gltf/media.cpp
  gltf/nodes.cpp
  io/byte_source.cpp
  io/named_files.cpp
  io/nameless_file.cpp
  io/output_file.cpp
  io/shared_library.cpp
  mp4/boxes.cpp
  mp4/chnl.cpp
  mp4/cicp.cpp
  mp4/dmix.cpp
  mp4/drc_boxes.cpp
  mp4/fragments.cpp
  mp4/joined_tracks.cpp
  mp4/loudness_boxes.cpp
  mp4/mp4_muxer.cpp
  mp4/mp4_reader.cpp
  mp4/mp4_track.cpp
  mp4/sa3d.cpp
  mp4/sample_entry.cpp
  mp4/sample_table.cpp
  mp4/spherical.cpp
  mp4/track_metadata.cpp
  ogg/ogg_chain.cpp
  ogg/ogg_link.cpp
  ogg/ogg_muxer.cpp
  ogg/ogg_opus_reader.cpp
  ogg/ogg_pages.cpp
  open_container.cpp
  open_reader.cpp
  open_sound_writer.cpp
  opus/multistream.cpp
  opus/opus_decoder.cpp
  opus/opus_head.cpp
  opus/opus_writer.cpp
  opus/r128_tags.cpp
  pcm/broadcast_wave.cpp
  pcm/chunk_list.cpp
  pcm/chunks.cpp
  pcm/core_audio.cpp
  pcm/header_repair.cpp
  pcm/libsndfile_writer.cpp
  pcm/pcm_decoder.cpp
  pcm/sound_file_reader.cpp
  pcm/wav_writer.cpp
  playlist/dash.cpp
  playlist/dash_manifest.cpp
  playlist/hls.cpp
  playlist/playlist_files.cpp
  playlist/segment_source.cpp
  scene/media_stream.cpp
  scene/scene_reader.cpp
  sofa/filter_file.cpp
  sofa/sofa.cpp
  sofa/sofa_arrays.cpp
  sofa/sofa_geometry.cpp
  sofa/sofa_spectra.cpp
  speakers/ambdec.cpp
  speakers/iem_json.cpp
  speakers/presets.cpp
  speakers/read_layout.cpp
  text/csv.cpp
  text/equaliser_text.cpp
  text/json.cpp
  text/pose_apps.cpp
  text/pose_csv.cpp
  text/pose_units.cpp
  text/text_file.cpp
  track/chain_reader.cpp
  track/decoder.cpp
  track/edits.cpp
  track/resample.cpp
  track/side_by_side.cpp
  track/track.cpp
  webm/webm_packets.cpp
  webm/webm_picture.cpp
  webm/webm_reader.cpp
  webm/webm_walker.cpp)
target_include_directories(periphon_codecs PUBLIC include PRIVATE .)
target_link_libraries(periphon_codecs
  PUBLIC fmt::fmt
  PRIVATE PkgConfig::periphon_opus PkgConfig::periphon_ogg PkgConfig::periphon_sndfile
          PkgConfig::periphon_mysofa PkgConfig::periphon_soxr periphon_webm nlohmann_json::nlohmann_json
          PkgConfig::periphon_flac pugixml::pugixml ${CMAKE_DL_LIBS})
target_include_directories(periphon_codecs SYSTEM PRIVATE ${periphon_netcdf_INCLUDE_DIRS})
target_compile_definitions(periphon_codecs PRIVATE
  PERIPHON_NETCDF_MAJOR=${periphon_netcdf_major} PERIPHON_NETCDF_DIR="${periphon_netcdf_LIBDIR}")
periphon_product_target(periphon_codecs)
periphon_precompile_standard_headers(periphon_codecs)

if(NOT MSVC)
  # They run once, and take several times as long to compile with optimisation.
  set_source_files_properties(speakers/iem_json.cpp text/json.cpp PROPERTIES
    COMPILE_OPTIONS -O0 SKIP_PRECOMPILE_HEADERS ON)
endif()

if(PERIPHON_WITH_LIBAV)
  target_sources(periphon_codecs PRIVATE
    libav/libav_decoder.cpp libav/libav_input.cpp libav/libav_packets.cpp libav/libav_reader.cpp)
  target_include_directories(periphon_codecs SYSTEM PRIVATE ${periphon_libav_INCLUDE_DIRS})
  target_compile_definitions(periphon_codecs PRIVATE
    PERIPHON_LIBAV_DIR="${periphon_libav_libavcodec_LIBDIR}")
else()
  target_sources(periphon_codecs PRIVATE libav/libav_absent.cpp)
endif()

add_library(periphon_codecs STATIC
  channels/channel_names.cpp
  channels/conventions.cpp
  channels/fb360.cpp
  channels/interpret.cpp
  channels/join_readers.cpp
  channels/layouts.cpp
  channels/sibling_files.cpp
  channels/track_choice.cpp
  channels/youtube_probe.cpp
  io/byte_source.cpp
  io/named_files.cpp
  io/output_file.cpp
  io/paths.cpp
  io/shared_library.cpp
  left_out.cpp
  mp4/boxes.cpp
  mp4/chnl.cpp
  mp4/cicp.cpp
  mp4/dmix.cpp
  mp4/drc_boxes.cpp
  mp4/esds.cpp
  mp4/fragments.cpp
  mp4/joined_tracks.cpp
  mp4/loudness_boxes.cpp
  mp4/mp4_muxer.cpp
  mp4/mp4_picture.cpp
  mp4/mp4_reader.cpp
  mp4/mp4_track.cpp
  mp4/sa3d.cpp
  mp4/sample_entry.cpp
  mp4/sample_table.cpp
  mp4/track_metadata.cpp
  ogg/ogg_chain.cpp
  ogg/ogg_link.cpp
  ogg/ogg_muxer.cpp
  ogg/ogg_opus_reader.cpp
  ogg/ogg_pages.cpp
  open_container.cpp
  open_reader.cpp
  advice.cpp
  open_sound_writer.cpp
  opus/multistream.cpp
  opus/opus_head.cpp
  opus/packet_queue.cpp
  opus/packet_reader.cpp
  opus/r128_tags.cpp
  pcm/broadcast_wave.cpp
  pcm/chunk_list.cpp
  pcm/chunks.cpp
  pcm/flac_blocks.cpp
  pcm/core_audio.cpp
  pcm/wave_reader.cpp
  pcm/wave_scene.cpp
  adm/xml_text.cpp drc/stored_gains.cpp io/base64.cpp opus/cover_art.cpp
  picture/mesh.cpp
  picture/spherical.cpp
  playlist/hls.cpp
  playlist/playlist_files.cpp
  playlist/segment_source.cpp
  scene/scene_schedule.cpp
  sofa/built_in_filters.cpp
  sofa/built_in_set.cpp
  sofa/filter_file.cpp
  sofa/sofa.cpp
  sofa/sofa_arrays.cpp
  sofa/sofa_geometry.cpp
  sofa/sofa_spectra.cpp
  speakers/ambdec.cpp
  speakers/presets.cpp
  speakers/read_layout.cpp
  text/csv.cpp
  text/number.cpp
  text/equaliser_text.cpp
  text/pose_apps.cpp
  text/pose_csv.cpp
  text/pose_units.cpp
  text/text_file.cpp
  track/chain_reader.cpp
  track/decoder.cpp
  track/edits.cpp
  track/resample.cpp
  track/track.cpp)
if(WIN32)
  target_sources(periphon_codecs PRIVATE io/system_files_windows.cpp)
else()
  target_sources(periphon_codecs PRIVATE io/system_files_posix.cpp)
endif()

# The files that loop over samples. They alone are fully optimised.
add_library(periphon_codec_loops OBJECT
  opus/opus_decoder.cpp
  opus/opus_writer.cpp
  pcm/pcm_decoder.cpp
  pcm/wav_writer.cpp
  scene/media_stream.cpp
  scene/scene_reader.cpp
  track/side_by_side.cpp)
target_sources(periphon_codecs PRIVATE $<TARGET_OBJECTS:periphon_codec_loops>)
foreach(target periphon_codecs periphon_codec_loops)
  target_include_directories(${target} PUBLIC include PRIVATE . "${CMAKE_CURRENT_BINARY_DIR}")
  target_link_libraries(${target}
    PUBLIC periphon::${periphon_fmt} PRIVATE periphon::opus periphon::ogg ${CMAKE_DL_LIBS})
  target_compile_definitions(${target} PRIVATE PERIPHON_LIBAV_DIR="${periphon_libav_folder}")
  periphon_product_target(${target})
endforeach()
periphon_optimise_lightly(periphon_codecs)
periphon_precompile_standard_headers(periphon_codecs)

# The sources that need one library. left_out.cpp stands in for those that are not built.
function(periphon_codec_feature name)
  if(periphon_with_${name})
    cmake_parse_arguments(PARSE_ARGV 1 feature "" "" LOOPS)
    target_sources(periphon_codecs PRIVATE ${feature_UNPARSED_ARGUMENTS})
    target_sources(periphon_codec_loops PRIVATE ${feature_LOOPS})
    target_link_libraries(periphon_codecs PRIVATE periphon::${name})
    target_link_libraries(periphon_codec_loops PRIVATE periphon::${name})
  endif()
endfunction()
periphon_codec_feature(sndfile pcm/header_repair.cpp LOOPS pcm/libsndfile_writer.cpp pcm/sound_file_reader.cpp)
periphon_codec_feature(flac flac/flac_decoder.cpp flac/flac_reader.cpp flac/flac_writer.cpp
  LOOPS flac/flac_stream.cpp)
periphon_codec_feature(webm webm/webm_packets.cpp webm/webm_picture.cpp webm/webm_reader.cpp
  webm/webm_walker.cpp)
periphon_codec_feature(libav libav/libav_input.cpp libav/libav_packets.cpp libav/libav_reader.cpp
  LOOPS drc/stored_drc_decoder.cpp libav/libav_decoder.cpp)
periphon_codec_feature(faad LOOPS drc/aac_drc_elements.cpp drc/faad_decoder.cpp)
periphon_codec_feature(iamf iamf/bare_reader.cpp iamf/channel_layouts.cpp iamf/descriptors.cpp
  iamf/element_places.cpp iamf/even_units.cpp iamf/iamf_muxer.cpp iamf/layer_downmix.cpp iamf/media.cpp iamf/mix_choice.cpp
  iamf/parameter_follower.cpp iamf/substream_decoders.cpp
  LOOPS iamf/gain_curve.cpp iamf/mix_parameters.cpp iamf/unit_decoder.cpp iamf/unit_finder.cpp)
periphon_codec_feature(soxr track/soxr_resampler.cpp)
periphon_codec_feature(zlib io/inflate.cpp)
periphon_codec_feature(netcdf sofa/netcdf_sofa.cpp)
periphon_codec_feature(mysofa sofa/libmysofa_sofa.cpp)
periphon_codec_feature(pugixml adm/adm.cpp adm/channels.cpp adm/common_definitions.cpp
  adm/matrix.cpp adm/objects.cpp adm/positions.cpp adm/programme.cpp adm/tracks.cpp adm/xml.cpp
  playlist/dash.cpp playlist/dash_manifest.cpp text/xml_labels.cpp)
periphon_codec_feature(json gltf/audio_emitters.cpp gltf/document.cpp gltf/gltf_reader.cpp gltf/media.cpp
  gltf/nodes.cpp gltf/values.cpp speakers/iem_json.cpp text/json.cpp)
target_compile_definitions(periphon_codec_loops PRIVATE PERIPHON_FAAD_DIR="${periphon_faad_folder}")
target_compile_definitions(periphon_codecs PRIVATE PERIPHON_NETCDF_DIR="${periphon_netcdf_folder}"
  PERIPHON_NETCDF_MAJOR=${periphon_netcdf_major})

foreach(data kemar filters)
  add_custom_command(OUTPUT ${data}.inc DEPENDS sofa/kemar/${data}.bin ../cmake/embed_words.cmake
    COMMAND "${CMAKE_COMMAND}" -DOUTPUT=${data}.inc "-DINPUT=${CMAKE_CURRENT_SOURCE_DIR}/sofa/kemar/${data}.bin"
      -P "${PROJECT_SOURCE_DIR}/cmake/embed_words.cmake"
    VERBATIM)
endforeach()
add_custom_target(periphon_kemar_data DEPENDS kemar.inc filters.inc)
add_dependencies(periphon_codecs periphon_kemar_data)

if(NOT MSVC)
  # They run once, and take several times as long to compile with optimisation.
  set_source_files_properties(speakers/iem_json.cpp text/json.cpp PROPERTIES
    COMPILE_OPTIONS -O0 SKIP_PRECOMPILE_HEADERS ON)
endif()
# windows.h defines macros with everyday names, which must not reach other files.
set_source_files_properties(io/paths.cpp io/shared_library.cpp io/system_files_windows.cpp PROPERTIES
  SKIP_UNITY_BUILD_INCLUSION "${WIN32}")

include(../cmake/engine_layer.cmake)

# In order: see docs/architecture.md.
periphon_engine_layer(base)
target_link_libraries(periphon_base_layer PUBLIC periphon_codecs periphon_render Threads::Threads)
periphon_engine_layer(tracking USES base LIBRARIES $<$<BOOL:${WIN32}>:ws2_32>
  $<$<BOOL:${periphon_with_rtmidi}>:periphon::rtmidi> $<$<BOOL:${periphon_with_openxr}>:periphon::openxr>)
target_compile_definitions(periphon_tracking_layer PRIVATE PERIPHON_OPENXR_DIR="${periphon_openxr_folder}")
periphon_engine_layer(scene USES tracking)
periphon_engine_layer(input USES scene)
periphon_engine_layer(design USES input)
periphon_engine_layer(graph USES design LIBRARIES $<$<BOOL:${periphon_with_ebur128}>:periphon::ebur128>)
periphon_engine_layer(transport USES graph)
periphon_engine_layer(device USES base LIBRARIES periphon::portaudio ${CMAKE_DL_LIBS}
  $<$<BOOL:${periphon_with_alsa}>:periphon::alsa> $<$<BOOL:${periphon_with_pulse}>:periphon::pulse>)
periphon_engine_layer(player USES transport device)
periphon_engine_layer(push USES graph)
periphon_engine_layer(offline USES graph)
periphon_engine_layer(comparison USES graph device)
periphon_engine_layer(encode USES graph)
periphon_engine_layer(c_api)

get_property(layers DIRECTORY PROPERTY PERIPHON_LAYERS)
set(PERIPHON_ENGINE_LAYERS ${layers} PARENT_SCOPE)
set(cold_layers tracking input design transport device player offline comparison encode c_api)
periphon_precompile_standard_headers(periphon_base_layer)
periphon_precompile_standard_headers(periphon_input_layer)  # Levels of optimisation cannot share them.
foreach(layer IN LISTS layers)
  string(REGEX REPLACE "periphon_(.*)_layer" "\\1" name ${layer})
  set(headers base)
  if(name IN_LIST cold_layers)
    periphon_optimise_lightly(${layer})
    set(headers input)
  endif()
  if(NOT name MATCHES "^(${headers}|tracking|device|c_api)$")  # The last three have other flags.
    target_precompile_headers(${layer} REUSE_FROM periphon_${headers}_layer)
  endif()
endforeach()

# These two run in every block, unlike the rest of their layer.
if(NOT MSVC)
  set_source_files_properties(tracking/head_motion.cpp tracking/trajectory.cpp PROPERTIES
    COMPILE_OPTIONS $<$<NOT:$<CONFIG:Debug,MinSizeRel>>:-O2>)
endif()
# windows.h defines macros with everyday names, which must not reach other files.
set_source_files_properties(tracking/udp_socket.cpp tracking/openxr_source.cpp PROPERTIES
  SKIP_UNITY_BUILD_INCLUSION "${WIN32}")

# All of it, for the program, the tests and the benchmarks.
add_library(periphon_engine STATIC)
target_link_libraries(periphon_engine PRIVATE ${layers})
target_include_directories(periphon_engine PUBLIC include)
target_compile_definitions(periphon_engine INTERFACE PERIPHON_STATIC)

# The library that hosts link. It takes the objects, so that a static one is a single file.
if(periphon_static)
  add_library(periphon STATIC)
  target_compile_definitions(periphon INTERFACE PERIPHON_STATIC)
else()
  add_library(periphon SHARED)
endif()
add_library(periphon::periphon ALIAS periphon)
foreach(part IN LISTS layers PERIPHON_KERNEL_SETS ITEMS periphon_codecs periphon_codec_loops periphon_render)
  target_sources(periphon PRIVATE $<TARGET_OBJECTS:${part}>)
  add_dependencies(periphon ${part})
endforeach()
list(TRANSFORM periphon_linked PREPEND periphon:: OUTPUT_VARIABLE linked)
target_link_libraries(periphon PRIVATE ${linked} ${periphon_system_libraries} Threads::Threads)
target_include_directories(periphon INTERFACE
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(periphon INTERFACE cxx_std_20)
set_target_properties(periphon PROPERTIES
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR} LINKER_LANGUAGE CXX)
if(WIN32 AND NOT periphon_static)
  set_target_properties(periphon PROPERTIES PREFIX "")  # periphon.dll, from any compiler.
elseif(UNIX AND NOT APPLE AND NOT periphon_static)
  target_link_options(periphon PRIVATE "LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map")
endif()

include(../cmake/engine_layer.cmake)

# In order: see docs/architecture.md.
periphon_engine_layer(base)
target_link_libraries(periphon_base_layer PUBLIC periphon_codecs periphon_render Threads::Threads)
periphon_engine_layer(tracking USES base LIBRARIES PkgConfig::periphon_lo $<$<BOOL:${WIN32}>:ws2_32>)
periphon_engine_layer(scene USES tracking)
periphon_engine_layer(input USES scene)
periphon_engine_layer(design USES input)
periphon_engine_layer(graph USES design LIBRARIES PkgConfig::periphon_ebur128)
periphon_engine_layer(transport USES graph)
periphon_engine_layer(device USES base LIBRARIES PkgConfig::periphon_portaudio ${CMAKE_DL_LIBS})
if(periphon_alsa_FOUND)
  target_link_libraries(periphon_device_layer PRIVATE PkgConfig::periphon_alsa)
  target_compile_definitions(periphon_device_layer PRIVATE PERIPHON_WITH_ALSA)
endif()
if(PERIPHON_WITH_PULSE AND periphon_pulse_FOUND)
  target_include_directories(periphon_device_layer SYSTEM PRIVATE ${periphon_pulse_INCLUDE_DIRS})
  target_compile_definitions(periphon_device_layer PRIVATE PERIPHON_WITH_PULSE)
endif()
periphon_engine_layer(player USES transport device)
periphon_engine_layer(push USES graph)
periphon_engine_layer(offline USES graph)
periphon_engine_layer(comparison USES graph device)
periphon_engine_layer(encode USES graph)
periphon_engine_layer(c_api)

get_property(layers DIRECTORY PROPERTY PERIPHON_LAYERS)
set(PERIPHON_ENGINE_LAYERS ${layers} PARENT_SCOPE)
periphon_precompile_standard_headers(periphon_base_layer)
foreach(layer IN LISTS layers)
  if(NOT layer MATCHES "_(base|device|c_api)_")  # The last two have other flags.
    target_precompile_headers(${layer} REUSE_FROM periphon_base_layer)
  endif()
endforeach()

# All of it, for the program, the tests and the benchmarks.
add_library(periphon_engine STATIC)
target_link_libraries(periphon_engine PRIVATE ${layers})
target_include_directories(periphon_engine PUBLIC include)
target_compile_definitions(periphon_engine INTERFACE PERIPHON_STATIC)

# The library that hosts link.
add_library(periphon SHARED)
add_library(periphon::periphon ALIAS periphon)
target_link_libraries(periphon PRIVATE ${layers})
target_include_directories(periphon INTERFACE
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(periphon INTERFACE cxx_std_20)
set_target_properties(periphon PROPERTIES
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR} LINKER_LANGUAGE CXX)
if(UNIX AND NOT APPLE)
  target_link_options(periphon PRIVATE "LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map")
endif()

# periphon_engine_layer(NAME [USES layer...] [LIBRARIES target...])
#
# Builds every source in engine/NAME as a target of its own. Its include path holds only the public
# headers, its own, and those of the layers that it uses, so any other include fails to compile.
# As headers are included by "layer/name.hpp", each layer gets a folder of forwarding headers.
function(periphon_engine_layer name)
  cmake_parse_arguments(PARSE_ARGV 1 layer "" "" "USES;LIBRARIES")
  set(target periphon_${name}_layer)
  set(root "${CMAKE_CURRENT_BINARY_DIR}/layers/${name}")
  # A glob's own CONFIGURE_DEPENDS would give every build something to do, and ./run something to say.
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${name}")
  file(GLOB sources "${name}/*.cpp")
  file(GLOB headers RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" "${name}/*.hpp")
  foreach(header IN LISTS headers)
    file(CONFIGURE OUTPUT "${root}/${header}" CONTENT "#include \"${CMAKE_CURRENT_SOURCE_DIR}/${header}\"\n")
  endforeach()
  list(JOIN periphon_library_features " " features)

  add_library(${target} OBJECT ${sources})
  # A layer can use only those that were declared before it, so there can be no cycle.
  foreach(used IN LISTS layer_USES)
    if(NOT TARGET periphon_${used}_layer OR used STREQUAL name)
      message(FATAL_ERROR "The layer ${name} cannot use ${used}, which does not come before it")
    endif()
    target_link_libraries(${target} PUBLIC periphon_${used}_layer)
  endforeach()
  target_include_directories(${target} PUBLIC "${root}" include)
  target_link_libraries(${target} PRIVATE ${layer_LIBRARIES})
  target_compile_definitions(${target} PRIVATE PERIPHON_BUILDING PERIPHON_VERSION="${PROJECT_VERSION}"
    PERIPHON_FEATURES="${features}" $<$<BOOL:${periphon_static}>:PERIPHON_STATIC>)
  periphon_product_target(${target})
  set_property(DIRECTORY APPEND PROPERTY PERIPHON_LAYERS ${target})
endfunction()

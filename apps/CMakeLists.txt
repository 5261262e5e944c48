find_package(CLI11 REQUIRED)
find_package(Boost CONFIG REQUIRED)
pkg_check_modules(periphon_httplib REQUIRED IMPORTED_TARGET cpp-httplib)
pkg_check_modules(periphon_crypto REQUIRED IMPORTED_TARGET libcrypto)

# Pages are plain ES modules, compiled into the program.
file(GLOB pages */page/*)
# A glob's own CONFIGURE_DEPENDS would give every build something to do, and ./run something to say.
file(GLOB page_folders */page)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${page_folders})
add_custom_command(OUTPUT assets.cpp DEPENDS ${pages} ../cmake/embed_files.cmake
  COMMAND "${CMAKE_COMMAND}" -DOUTPUT=assets.cpp "-DFOLDER=${CMAKE_CURRENT_SOURCE_DIR}"
    -P "${PROJECT_SOURCE_DIR}/cmake/embed_files.cmake"
  VERBATIM)
set_source_files_properties(assets.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

add_library(periphon_web STATIC web/browser.cpp web/server.cpp assets.cpp)
add_library(periphon_listen STATIC
  listen/analysis.cpp
  listen/answers.cpp
  listen/test_runner.cpp
  listen/charts.cpp
  listen/design.cpp
  listen/draft_plan.cpp
  listen/exports.cpp
  listen/generated_sounds.cpp
  listen/materials.cpp
  listen/plan.cpp
  listen/report.cpp
  listen/results.cpp
  listen/statistics.cpp
  listen/written_json.cpp)
add_executable(periphon_cli
  cli/arguments.cpp
  cli/bench.cpp
  cli/demo.cpp
  cli/devices.cpp
  cli/follower.cpp
  cli/hrtf.cpp
  cli/hrtf_chart.cpp
  cli/info.cpp
  cli/json_reports.cpp
  cli/keyboard.cpp
  cli/level_rows.cpp
  cli/listen.cpp
  cli/main.cpp
  cli/mpv.cpp
  cli/play.cpp
  cli/scene_rows.cpp
  cli/terminal.cpp
  cli/track.cpp
  cli/view.cpp
  cli/write_files.cpp
  viewer/session.cpp
  viewer/session_json.cpp)
foreach(target periphon_web periphon_listen periphon_cli)
  target_include_directories(${target} PUBLIC .)
  target_link_libraries(${target} PRIVATE periphon_engine fmt::fmt nlohmann_json::nlohmann_json)
  periphon_product_target(${target})
  if(NOT MSVC)
    # They do little work, and take several times as long to compile with optimisation.
    target_compile_options(${target} PRIVATE -O0)
  endif()
endforeach()
target_link_libraries(periphon_web PRIVATE PkgConfig::periphon_httplib)
target_link_libraries(periphon_listen PRIVATE periphon_web Boost::headers PkgConfig::periphon_crypto)
target_link_libraries(periphon_cli PRIVATE periphon_listen periphon_web CLI11::CLI11)
if(NOT MSVC)
  # But these make or time samples.
  set_source_files_properties(cli/bench.cpp cli/demo.cpp listen/generated_sounds.cpp PROPERTIES
    COMPILE_OPTIONS -O2)
endif()
set_target_properties(periphon_cli PROPERTIES
  OUTPUT_NAME periphon RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")

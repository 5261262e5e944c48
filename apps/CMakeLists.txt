function(periphon_app_target target)
  target_include_directories(${target} PUBLIC .)
  target_link_libraries(${target} PRIVATE periphon_engine periphon::${periphon_fmt}
    $<$<BOOL:${periphon_with_json}>:periphon::json>)
  periphon_product_target(${target})
  if(NOT MSVC)
    # They do little work, and take several times as long to compile with optimisation.
    target_compile_options(${target} PRIVATE -O0)
  endif()
endfunction()

# cli/left_out.cpp stands in for the commands that are not built.
add_executable(periphon_cli
  cli/arguments.cpp
  cli/bench.cpp
  cli/calibrate.cpp
  cli/command.cpp
  cli/commands.cpp
  cli/completions.cpp
  cli/demo.cpp
  cli/devices.cpp
  cli/features.cpp
  cli/follower.cpp
  cli/help.cpp
  cli/hrtf.cpp
  cli/hrtf_chart.cpp
  cli/info.cpp
  cli/interrupts.cpp
  cli/keyboard.cpp
  cli/left_out.cpp
  cli/level_rows.cpp
  cli/listen_commands.cpp
  cli/main.cpp
  cli/manual_page.cpp
  cli/option_groups.cpp
  cli/play.cpp
  cli/renderer_timing.cpp
  cli/scene_rows.cpp
  cli/terminal.cpp
  cli/track.cpp
  cli/write_files.cpp)
periphon_app_target(periphon_cli)
target_link_libraries(periphon_cli PRIVATE periphon::cli11)
list(JOIN periphon_app_features " " features)
target_compile_definitions(periphon_cli PRIVATE PERIPHON_APP_FEATURES="${features}"
  PERIPHON_COMPILER="${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}")
set_target_properties(periphon_cli PROPERTIES
  OUTPUT_NAME periphon PDB_NAME periphon_cli ARCHIVE_OUTPUT_NAME periphon_cli
  RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
if(MSVC)
  target_link_options(periphon_cli PRIVATE wsetargv.obj)  # Expands *.opus, as a Unix shell would.
elseif(WIN32)
  target_link_options(periphon_cli PRIVATE -municode)
endif()

if(periphon_with_json)
  target_sources(periphon_cli PRIVATE cli/json_reports.cpp cli/mpv.cpp)
endif()

if(periphon_with_json AND periphon_with_httplib)
  # Pages are plain ES modules, compiled into the program.
  file(GLOB pages */page/*)
  # A glob's own CONFIGURE_DEPENDS would give every build something to do, and ./run something to say.
  file(GLOB page_folders */page)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${page_folders})
  add_custom_command(OUTPUT assets.cpp DEPENDS ${pages} ../cmake/embed_files.cmake
    COMMAND "${CMAKE_COMMAND}" -DOUTPUT=assets.cpp "-DFOLDER=${CMAKE_CURRENT_SOURCE_DIR}"
      -P "${PROJECT_SOURCE_DIR}/cmake/embed_files.cmake"
    VERBATIM)
  # Apart, or everything here would wait for the library to be built before it is compiled.
  add_library(periphon_pages OBJECT assets.cpp)
  set_target_properties(periphon_pages PROPERTIES POSITION_INDEPENDENT_CODE ON UNITY_BUILD OFF)
  target_include_directories(periphon_pages PRIVATE . ../engine/include)

  add_library(periphon_web STATIC web/browser.cpp web/server.cpp)
  periphon_app_target(periphon_web)
  target_link_libraries(periphon_web PRIVATE periphon_pages periphon::httplib)
  target_sources(periphon_cli PRIVATE
    cli/view.cpp
    viewer/item.cpp
    viewer/media_folders.cpp
    viewer/menus.cpp
    viewer/session.cpp
    viewer/session_commands.cpp
    viewer/session_json.cpp
    viewer/sound_peaks.cpp
    viewer/stored_settings.cpp)
  target_link_libraries(periphon_cli PRIVATE periphon_web)
  target_compile_definitions(periphon_cli PRIVATE PERIPHON_HAS_VIEWER)
endif()

if(TARGET periphon_web AND periphon_with_boost AND periphon_with_crypto AND periphon_with_utf8proc)
  add_library(periphon_listen STATIC
    listen/analysis.cpp
    listen/answers.cpp
    listen/changes.cpp
    listen/charts.cpp
    listen/design.cpp
    listen/draft_plan.cpp
    listen/exports.cpp
    listen/file_hashes.cpp
    listen/generated_sounds.cpp
    listen/grades.cpp
    listen/html.cpp
    listen/material_checks.cpp
    listen/materials.cpp
    listen/method_paragraph.cpp
    listen/method_rules.cpp
    listen/page_text.cpp
    listen/plan.cpp
    listen/plan_methods.cpp
    listen/psychometrics.cpp
    listen/read_plan.cpp
    listen/repeated_measures.cpp
    listen/report.cpp
    listen/report_json.cpp
    listen/report_results.cpp
    listen/results.cpp
    listen/schedule.cpp
    listen/screening.cpp
    listen/staircase.cpp
    listen/statistics.cpp
    listen/summaries.cpp
    listen/test_runner.cpp
    listen/test_runner_json.cpp
    listen/test_runner_setup.cpp
    listen/test_runner_sound.cpp
    listen/unicode.cpp
    listen/written_json.cpp)
  periphon_app_target(periphon_listen)
  target_link_libraries(periphon_listen PRIVATE periphon_web periphon::boost periphon::crypto periphon::utf8proc)
  target_sources(periphon_cli PRIVATE cli/listen.cpp cli/listen_results.cpp)
  target_link_libraries(periphon_cli PRIVATE periphon_listen)
  target_compile_definitions(periphon_cli PRIVATE PERIPHON_HAS_LISTENING_TEST)
endif()

if(NOT MSVC)
  # These make or time samples.
  set_source_files_properties(cli/renderer_timing.cpp cli/demo.cpp listen/generated_sounds.cpp PROPERTIES
    COMPILE_OPTIONS -O2)
endif()
# windows.h defines macros with everyday names, which must not reach other files.
set_source_files_properties(cli/interrupts.cpp cli/keyboard.cpp cli/terminal.cpp
  PROPERTIES SKIP_UNITY_BUILD_INCLUSION "${WIN32}")

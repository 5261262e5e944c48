set(CMAKE_UNITY_BUILD OFF)
find_package(benchmark REQUIRED)
find_package(PkgConfig REQUIRED)
# Peers. FFTW is GPL and must never reach the product.
pkg_check_modules(periphon_fftw REQUIRED IMPORTED_TARGET fftw3f)
pkg_check_modules(periphon_spatialaudio REQUIRED IMPORTED_TARGET spatialaudio)
pkg_check_modules(periphon_jack REQUIRED IMPORTED_TARGET jack)

add_executable(periphon_bench chart.cpp command_bench.cpp figures.cpp file_bench.cpp kernel_bench.cpp
  limits_bench.cpp main.cpp renderer_bench.cpp report.cpp scene_bench.cpp)
add_dependencies(periphon_bench periphon_cli)
set_source_files_properties(limits_bench.cpp PROPERTIES COMPILE_OPTIONS -ffp-contract=fast)
target_link_libraries(periphon_bench PRIVATE
  periphon_engine periphon_render periphon_test_signals benchmark::benchmark periphon::${periphon_fmt}
  PkgConfig::periphon_fftw PkgConfig::periphon_spatialaudio)
target_compile_definitions(periphon_bench PRIVATE
  PERIPHON_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
  PERIPHON_KEMAR="${PERIPHON_KEMAR_SOFA}" PERIPHON_PROGRAM="$<TARGET_FILE:periphon_cli>")

add_executable(periphon_size_bench size_bench.cpp)
target_link_libraries(periphon_size_bench PRIVATE periphon_engine periphon_test_signals periphon::${periphon_fmt})

add_executable(periphon_live_bench live_bench.cpp)
target_link_libraries(periphon_live_bench PRIVATE
  periphon_engine periphon_test_signals periphon::${periphon_fmt} PkgConfig::periphon_jack)

add_executable(periphon_quality_bench quality/cue_errors.cpp quality/main.cpp quality/scenes.cpp)
target_include_directories(periphon_quality_bench PRIVATE .)
target_link_libraries(periphon_quality_bench PRIVATE
  periphon_engine periphon_codecs periphon_test_signals periphon::${periphon_fmt} PkgConfig::periphon_fftw)
target_compile_definitions(periphon_quality_bench PRIVATE PERIPHON_SOURCE_DIR="${PROJECT_SOURCE_DIR}")

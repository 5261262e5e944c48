# The settings shared by everything that ships.
function(periphon_product_target target)
  set_target_properties(${target} PROPERTIES
    POSITION_INDEPENDENT_CODE ON
    CXX_VISIBILITY_PRESET hidden
    VISIBILITY_INLINES_HIDDEN ON)
  if(NOT MSVC)
    target_compile_options(${target} PRIVATE -Wall -Wextra -Wconversion
      $<$<BOOL:${PERIPHON_WERROR}>:-Werror>
      # A host that sets no build type would otherwise get a renderer many times slower.
      $<$<CONFIG:>:-O2>)
  endif()
endfunction()

# Most of a file's compile time goes on these.
function(periphon_precompile_standard_headers target)
  target_precompile_headers(${target} PRIVATE
    <algorithm> <atomic> <chrono> <cmath> <condition_variable> <deque> <filesystem> <functional>
    <map> <memory> <optional> <set> <span> <thread> <variant> <vector> <fmt/core.h>)
endfunction()

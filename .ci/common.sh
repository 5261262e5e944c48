# Shared by the scripts in this folder.
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

step() { printf '\n== %s (%d s in)\n' "$1" "$SECONDS"; }

# build FOLDER ARGUMENTS...: configures and builds, and fails on any warning, even a linker's.
build() {
  cmake -S "$root" -B "$1" -G Ninja --log-level=WARNING -DPERIPHON_WERROR=ON "${@:2}" >/dev/null
  cmake --build "$1" -- -k 0 >"$1/build.log" 2>&1 || { grep -E 'error|FAILED|undefined' "$1/build.log" | tail -n 60 && return 1; }
  ! grep -i 'warning' "$1/build.log"
}

# run_tests FOLDER [CTEST ARGUMENTS...]: all but those of live timing and the pages.
run_tests() {
  ctest --test-dir "$1" --parallel 2 --no-tests=error --output-on-failure \
    --exclude-regex '^(Live|Headset|Browser)[./]' "${@:2}" | grep -v ' Start \| Passed \|\*Skipped '
}

# hosts_work PREFIX: builds and runs the examples against it, in the current folder, by CMake as a
# project that is all C, and by pkg-config. Needs scene.opus there.
hosts_work() {
  mkdir -p c_host
  printf '%s\n' 'cmake_minimum_required(VERSION 3.24)' 'project(c_host C)' 'find_package(periphon 0.1 REQUIRED)' \
    "add_executable(pull_host \"$root/examples/pull_host.c\")" \
    'target_link_libraries(pull_host PRIVATE periphon::periphon)' >c_host/CMakeLists.txt
  local project pc_folder flags
  for project in c_host "$1/share/doc/periphon/examples"; do
    rm -rf found
    cmake -S "$project" -B found -G Ninja --log-level=WARNING -DCMAKE_PREFIX_PATH="$1" \
      "-DCMAKE_C_FLAGS=-Wall -Wextra -Werror" >/dev/null
    cmake --build found >/dev/null
    found/pull_host scene.opus | grep ' 8.00 s'
  done
  pc_folder=$(dirname "$(find "$1" -name periphon.pc)")
  read -r -a flags <<<"$(PKG_CONFIG_PATH=$pc_folder pkg-config --cflags --libs periphon)"
  cc -std=c99 -pedantic -Wall -Wextra -Werror "$root/examples/pull_host.c" "${flags[@]}" -o pull_host
  LD_LIBRARY_PATH=$pc_folder/.. ./pull_host scene.opus | grep ' 8.00 s'
}

# links_only_the_core FILE
links_only_the_core() {
  local needed
  needed=$(readelf -d "$1" | sed -nE 's/.*NEEDED.*\[(.*)\.so.*/\1/p')
  grep -qx libopus <<<"$needed"
  ! grep -vxE 'libopus|libogg|libportaudio|libstdc\+\+|libgcc_s|libm|libc|ld-linux.*' <<<"$needed"
}

# kernel_tests_pass SET COMMAND...: the filter must match, or an unused instruction set would pass unseen.
kernel_tests_pass() {
  "${@:2}" --gtest_brief=1 --gtest_filter="*/$1" 2>&1 | grep -v 'TCG doesn' | tee >(cat >&2) |
    grep -E 'PASSED  \] [1-9]' >/dev/null
}

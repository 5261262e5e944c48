# The macOS and MSVC jobs have never been run: see "What has been tested" in docs/building.md.
name: Build and test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  linux:
    runs-on: ubuntu-24.04
    container:
      image: debian:12
      options: --security-opt seccomp=unconfined # The sanitizers turn off address randomisation.
    timeout-minutes: 60
    steps:
      - run: apt-get update && apt-get install -y --no-install-recommends git ca-certificates
      - uses: actions/checkout@v4
      - run: git config --global --add safe.directory '*' && .ci/run

  macos:
    runs-on: macos-15
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - run: brew install ninja pkgconf opus libogg portaudio eigen fmt cli11 googletest
      - run: cmake --preset core -DPERIPHON_BUILD_TESTS=ON
      - run: cmake --build --preset core
      - run: ctest --test-dir build-core --output-on-failure --no-tests=error
      - run: build-core/periphon demo -o demo.wav

  msvc:
    runs-on: windows-2022
    timeout-minutes: 60
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - run: >-
          VCPKG_ROOT=$VCPKG_INSTALLATION_ROOT
          cmake --preset vcpkg-core -DPERIPHON_BUILD_TESTS=ON -DVCPKG_MANIFEST_FEATURES='command;tests'
      - run: cmake --build build-core --config Release --parallel
      - run: ctest --test-dir build-core --build-config Release --output-on-failure --no-tests=error
      - run: cpack --config build-core/CPackConfig.cmake -C Release -B zip
      - uses: actions/upload-artifact@v4
        with:
          name: periphon-windows
          path: zip/*.zip

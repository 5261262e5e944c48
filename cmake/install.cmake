include(CMakePackageConfigHelpers)

set(package_dir "${CMAKE_INSTALL_LIBDIR}/cmake/periphon")
install(TARGETS periphon EXPORT periphon)
install(DIRECTORY engine/include/periphon TYPE INCLUDE)
install(EXPORT periphon NAMESPACE periphon:: FILE periphon-config.cmake DESTINATION "${package_dir}")
write_basic_package_version_file(periphon-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES "${PROJECT_BINARY_DIR}/periphon-config-version.cmake" DESTINATION "${package_dir}")

# Relative to the .pc file itself, so that it holds for any --prefix.
file(RELATIVE_PATH pc_to_prefix "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig" "${CMAKE_INSTALL_PREFIX}")
configure_file(cmake/periphon.pc.in periphon.pc @ONLY)
install(FILES "${PROJECT_BINARY_DIR}/periphon.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")

install(FILES README.md LICENSE DESTINATION "${CMAKE_INSTALL_DOCDIR}")
install(DIRECTORY docs examples DESTINATION "${CMAKE_INSTALL_DOCDIR}")
if(PERIPHON_BUILD_APPS)
  install(TARGETS periphon_cli)
  install(FILES docs/periphon.1 DESTINATION "${CMAKE_INSTALL_MANDIR}/man1")
endif()

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The Periphon authors")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION sound)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
if(PERIPHON_WITH_LIBAV)
  # Loaded on first use, so dpkg-shlibdeps cannot see it.
  string(REGEX MATCH "^[0-9]+" libavcodec_major "${periphon_libav_libavcodec_VERSION}")
  set(CPACK_DEBIAN_PACKAGE_DEPENDS "libavcodec${libavcodec_major}")
endif()
include(CPack)

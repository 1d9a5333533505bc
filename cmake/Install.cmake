# Installs the library, its headers, and the files for find_package(moea) and pkg-config. All are relocatable.
include(CMakePackageConfigHelpers)

if(moea_is_wheel)
  set(libdir moea_c/lib)
  set(includedir moea_c/include)
  set(bindir moea_c/lib)
else()
  include(GNUInstallDirs)
  set(libdir ${CMAKE_INSTALL_LIBDIR})
  set(includedir ${CMAKE_INSTALL_INCLUDEDIR})
  set(bindir ${CMAKE_INSTALL_BINDIR})
endif()

install(TARGETS moea EXPORT moea
  ARCHIVE DESTINATION ${libdir} LIBRARY DESTINATION ${libdir} RUNTIME DESTINATION ${bindir}
  INCLUDES DESTINATION ${includedir})
install(DIRECTORY src/include/ DESTINATION ${includedir})
install(EXPORT moea NAMESPACE moea:: FILE moeaTargets.cmake DESTINATION ${libdir}/cmake/moea)

# Later releases keep the interface, so any newer version will do.
write_basic_package_version_file(moeaConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
cmake_path(ABSOLUTE_PATH libdir BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX} OUTPUT_VARIABLE full_libdir)
cmake_path(ABSOLUTE_PATH includedir BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX} OUTPUT_VARIABLE full_includedir)
cmake_path(RELATIVE_PATH full_includedir BASE_DIRECTORY ${full_libdir} OUTPUT_VARIABLE lib_to_include)
configure_file(cmake/moeaConfig.cmake.in moeaConfig.cmake @ONLY)
configure_file(cmake/moea.pc.in moea.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/moeaConfig.cmake ${PROJECT_BINARY_DIR}/moeaConfigVersion.cmake
  DESTINATION ${libdir}/cmake/moea)
install(FILES ${PROJECT_BINARY_DIR}/moea.pc DESTINATION ${libdir}/pkgconfig)

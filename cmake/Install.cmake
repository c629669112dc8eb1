# What is installed. Paths inside are relative, so the prefix may be chosen or moved later.

set_target_properties(polarfec_shared PROPERTIES EXPORT_NAME polarfec)
set_target_properties(polarfec_static PROPERTIES EXPORT_NAME static)
install(TARGETS polarfec_shared polarfec_static EXPORT polarfec
  INCLUDES DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}")
install(FILES "${static_library}" TYPE LIB)
install(DIRECTORY include/ TYPE INCLUDE)
install(FILES LICENSE-APACHE LICENSE-MIT DESTINATION "${CMAKE_INSTALL_DATADIR}/doc/polarfec")
install(DIRECTORY "${PROJECT_BINARY_DIR}/licences" DESTINATION "${CMAKE_INSTALL_DATADIR}/doc/polarfec")
if(POLARFEC_COMMAND)
  install(PROGRAMS "${PROJECT_BINARY_DIR}/bin/polarfec${CMAKE_EXECUTABLE_SUFFIX}" TYPE BIN)
endif()

file(RELATIVE_PATH include_from_lib "${CMAKE_INSTALL_FULL_LIBDIR}" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
list(JOIN static_dependencies " -l" private_libs)
configure_file(cmake/polarfec.pc.in polarfec.pc @ONLY)
install(FILES "${PROJECT_BINARY_DIR}/polarfec.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")

include(CMakePackageConfigHelpers)
set(package_dir "${CMAKE_INSTALL_LIBDIR}/cmake/polarfec")
install(EXPORT polarfec NAMESPACE polarfec:: FILE polarfecConfig.cmake DESTINATION "${package_dir}")
write_basic_package_version_file(package/polarfecConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES "${PROJECT_BINARY_DIR}/package/polarfecConfigVersion.cmake" DESTINATION "${package_dir}")

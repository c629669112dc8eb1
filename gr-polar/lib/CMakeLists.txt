# SPDX-License-Identifier: GPL-3.0-or-later
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cc)
add_objects(polar_blocks ${sources})
target_compile_definitions(polar_blocks PRIVATE gnuradio_polar_EXPORTS)

add_library(gnuradio-polar SHARED $<TARGET_OBJECTS:polar_blocks>)
add_library(gnuradio::gnuradio-polar ALIAS gnuradio-polar)
target_link_libraries(gnuradio-polar PUBLIC polarfec::polarfec ${gnuradio_libraries} PRIVATE Threads::Threads)
target_include_directories(gnuradio-polar PUBLIC
  "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>"
  "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>")
set_target_properties(gnuradio-polar PROPERTIES
  SOVERSION 1
  INSTALL_RPATH "${origin}"
  INSTALL_RPATH_USE_LINK_PATH ${PROJECT_IS_TOP_LEVEL}) # libpolarfec may be in another prefix

set(package_dir "${CMAKE_INSTALL_LIBDIR}/cmake/gnuradio-polar")
install(TARGETS gnuradio-polar EXPORT gnuradio-polarTargets)
install(EXPORT gnuradio-polarTargets NAMESPACE gnuradio:: DESTINATION "${package_dir}")
install(FILES ../cmake/gnuradio-polarConfig.cmake DESTINATION "${package_dir}")
install(DIRECTORY ../include/gnuradio TYPE INCLUDE)

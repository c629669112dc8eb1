# SPDX-License-Identifier: GPL-3.0-or-later
# Builds as a part of polarfec, or on its own against an installed libpolarfec.
cmake_minimum_required(VERSION 3.21)
project(gr-polar LANGUAGES CXX C)

if(PROJECT_IS_TOP_LEVEL)
  option(BUILD_TESTING "Build the tests" ON)
  enable_testing()
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
  endif()
  add_compile_options(-Wall -Wextra)
endif()

include(GNUInstallDirs)
if(NOT TARGET polarfec::polarfec)
  find_package(polarfec REQUIRED)
endif()
set(ENABLE_TESTING OFF) # or GNU Radio's package asks for Boost.Test
find_package(Gnuradio 3.10 REQUIRED COMPONENTS blocks fec) # also sets PYTHON_EXECUTABLE
set(gnuradio_libraries gnuradio::gnuradio-fec)
set(Python_EXECUTABLE "${PYTHON_EXECUTABLE}") # the name that pybind11 3 reads
find_package(pybind11 REQUIRED)
find_package(Threads REQUIRED)

# Compiles the sources as one file, since GNU Radio's headers take longer than they do. Linking to
# libpolarfec here would make them wait for cargo.
function(add_objects target)
  add_library(${target} OBJECT ${ARGN})
  target_link_libraries(${target} PRIVATE ${gnuradio_libraries})
  target_include_directories(${target} PRIVATE "${PROJECT_SOURCE_DIR}/include" "${PROJECT_SOURCE_DIR}/lib"
    $<TARGET_PROPERTY:polarfec::polarfec,INTERFACE_INCLUDE_DIRECTORIES>)
  set_target_properties(${target} PROPERTIES
    POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
endfunction()

# How an installed library names its own folder.
if(APPLE)
  set(origin @loader_path)
else()
  set(origin $ORIGIN)
endif()

# The build tree holds a module that works without installing: see run.in.
set(stage "${PROJECT_BINARY_DIR}/stage")
configure_file(cmake/run.in run @ONLY USE_SOURCE_PERMISSIONS)

add_subdirectory(lib)
add_subdirectory(python)
add_subdirectory(grc)

# The commands must start GNU Radio's Python, which need not be the system's.
file(GLOB apps CONFIGURE_DEPENDS LIST_DIRECTORIES false apps/*)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${apps})
foreach(app IN LISTS apps)
  cmake_path(GET app FILENAME name)
  file(READ "${app}" text)
  string(REGEX REPLACE "^#![^\n]*" "#!${PYTHON_EXECUTABLE}" text "${text}")
  file(WRITE "${stage}/bin/${name}" "${text}")
  file(CHMOD "${stage}/bin/${name}" PERMISSIONS
    OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
  install(PROGRAMS "${stage}/bin/${name}" TYPE BIN)
endforeach()

install(DIRECTORY examples/ DESTINATION "${CMAKE_INSTALL_DATADIR}/gnuradio/examples/polar"
  FILES_MATCHING PATTERN "*.grc")
install(FILES COPYING DESTINATION "${CMAKE_INSTALL_DATADIR}/doc/gr-polar")

if(BUILD_TESTING)
  add_subdirectory(tests)
endif()

# Builds the crate with cargo. Defines polarfec::polarfec (shared) and polarfec::static.

find_program(POLARFEC_CARGO cargo PATHS "$ENV{CARGO_HOME}/bin" "$ENV{HOME}/.cargo/bin")
if(NOT POLARFEC_CARGO)
  message(FATAL_ERROR "cargo not found: install Rust (https://rustup.rs) or set POLARFEC_CARGO")
endif()

set(POLARFEC_CARGO_DIR "${PROJECT_BINARY_DIR}/cargo" CACHE PATH "Cargo's target directory")
set(POLARFEC_RUST_TARGET "$ENV{CARGO_BUILD_TARGET}" CACHE STRING "Rust's name for the target, when cross-compiling")
option(POLARFEC_TEST_PROFILE "Share the build of `cargo test --workspace`, which checks for overflow" OFF)

# The kernels are most of the build, so all that is wanted shares one set of features.
set(cargo_options --lib --locked --target-dir "${POLARFEC_CARGO_DIR}")
if(POLARFEC_TEST_PROFILE)
  list(APPEND cargo_options --workspace --bins --tests)
  set(profile_dir debug)
else()
  list(APPEND cargo_options --release)
  set(profile_dir release)
  if(POLARFEC_COMMAND)
    list(APPEND cargo_options --bins)
  else()
    list(APPEND cargo_options --no-default-features --features radio)
  endif()
endif()
if(POLARFEC_RUST_TARGET)
  list(APPEND cargo_options --target ${POLARFEC_RUST_TARGET}
    --config "target.${POLARFEC_RUST_TARGET}.linker='${CMAKE_C_COMPILER}'")
elseif(CMAKE_CROSSCOMPILING)
  message(FATAL_ERROR "To cross-compile, set POLARFEC_RUST_TARGET, e.g. aarch64-unknown-linux-gnu")
endif()
set(cargo_output "${POLARFEC_CARGO_DIR}/${POLARFEC_RUST_TARGET}/${profile_dir}")

set(library_dir "${PROJECT_BINARY_DIR}/lib")
set(static_name "${CMAKE_STATIC_LIBRARY_PREFIX}polarfec${CMAKE_STATIC_LIBRARY_SUFFIX}")
set(static_library "${library_dir}/${static_name}")
# What Rust's standard library needs.
if(WIN32)
  set(static_dependencies bcrypt dbghelp ntdll userenv ws2_32)
elseif(APPLE)
  set(static_dependencies iconv m)
else()
  set(static_dependencies pthread dl m)
endif()
file(MAKE_DIRECTORY "${library_dir}")

# Always run: cargo knows what is stale. The copy changes only when the library does.
add_custom_target(polarfec_cargo ALL
  COMMAND "${CMAKE_COMMAND}" "-DCARGO=${POLARFEC_CARGO}" "-DOPTIONS=${cargo_options}"
    "-DLIBRARY=${static_name}" "-DINTO=${PROJECT_BINARY_DIR}" -P cmake/RunCargo.cmake
  BYPRODUCTS "${static_library}"
  WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
  USES_TERMINAL VERBATIM)

file(RELATIVE_PATH lib_from_prefix "${CMAKE_INSTALL_PREFIX}" "${CMAKE_INSTALL_FULL_LIBDIR}")
add_library(polarfec_static INTERFACE)
target_link_libraries(polarfec_static INTERFACE "$<BUILD_INTERFACE:${static_library}>"
  "$<INSTALL_INTERFACE:$<INSTALL_PREFIX>/${lib_from_prefix}/${static_name}>" ${static_dependencies})

# The shared library is the static one, linked here so that CMake gives it its SONAME.
file(CONFIGURE OUTPUT empty.c CONTENT "\n")
add_library(polarfec_shared SHARED "${PROJECT_BINARY_DIR}/empty.c")
include(cmake/Exports.cmake)
export_c_api(polarfec_shared "${static_library}")
target_link_libraries(polarfec_shared PRIVATE ${static_dependencies})
set_target_properties(polarfec_shared PROPERTIES
  OUTPUT_NAME polarfec
  VERSION ${PROJECT_VERSION}
  SOVERSION 0 # the ABI only grows, so this does not follow the version
  LIBRARY_OUTPUT_DIRECTORY "${library_dir}"
  RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/programs") # Windows looks for a DLL beside its user

foreach(target polarfec_shared polarfec_static)
  add_dependencies(${target} polarfec_cargo)
  target_include_directories(${target} INTERFACE "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>")
endforeach()
add_library(polarfec::polarfec ALIAS polarfec_shared)
add_library(polarfec::static ALIAS polarfec_static)

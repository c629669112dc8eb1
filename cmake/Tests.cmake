# Each C or C++ file of tests/ and examples/ is a program that exits 0, or 77 if it lacks its data.
# They are held to the oldest standards that the headers promise.

find_package(Threads REQUIRED)
file(GLOB programs CONFIGURE_DEPENDS RELATIVE "${PROJECT_SOURCE_DIR}"
  tests/c/*.c tests/cpp/*.cpp examples/*.c examples/*.cpp)

# Only ctest waits for them.
add_custom_target(programs)
add_test(NAME build-programs COMMAND "${CMAKE_COMMAND}" --build "${PROJECT_BINARY_DIR}" --config $<CONFIG> --target programs)
set_tests_properties(build-programs PROPERTIES FIXTURES_SETUP programs)

foreach(source IN LISTS programs)
  string(MAKE_C_IDENTIFIER "${source}" program)
  add_executable(${program} EXCLUDE_FROM_ALL "${source}")
  add_dependencies(programs ${program})
  target_compile_options(${program} PRIVATE -UNDEBUG)
  set_target_properties(${program} PROPERTIES C_STANDARD 99 CXX_STANDARD 11)
  target_link_libraries(${program} PRIVATE polarfec::polarfec Threads::Threads $<$<NOT:$<BOOL:${MSVC}>>:m>)
  set_target_properties(${program} PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/programs")
  add_test(NAME "${source}" COMMAND ${program})
  set_tests_properties("${source}" PROPERTIES SKIP_RETURN_CODE 77 FIXTURES_REQUIRED programs LABELS program)
endforeach()

if(APPLE OR WIN32)
  return() # The other tests read an ELF file, or run a Unix compiler.
endif()

# An intrinsic that is left as a function is called by a kernel that lost its CPU features, and
# runs ten times slower. Only the detection of those features may call one.
add_test(NAME inlining COMMAND "${CMAKE_NM}" --demangle $<TARGET_FILE:polarfec_shared>)
set_tests_properties(inlining PROPERTIES
  PASS_REGULAR_EXPRESSION " polarfec::decode::"
  FAIL_REGULAR_EXPRESSION "core_arch::[a-z0-9_:]*::(_mm|_k|v)")

find_program(POLARFEC_PYTHON python3)
if(POLARFEC_PYTHON)
  add_test(NAME abi/guard COMMAND "${POLARFEC_PYTHON}" -B "${PROJECT_SOURCE_DIR}/tests/abi/test_check.py")
  if(CMAKE_SIZEOF_VOID_P EQUAL 8) # as in the baseline
    add_test(NAME abi COMMAND "${POLARFEC_PYTHON}" tests/abi/check.py $<TARGET_FILE:polarfec_shared>
      WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}")
  endif()
  add_test(NAME docs COMMAND "${POLARFEC_PYTHON}" tests/docs/snippets.py
    "${CMAKE_C_COMPILER}" "${CMAKE_CXX_COMPILER}" "${library_dir}" ${gr_polar_run}
    WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}")
else()
  message(STATUS "python3 not found: the tests of the ABI and of the docs are left out")
endif()

# That build has the Python extension, so links to it and to the sources make a package without pip.
if(POLARFEC_TEST_PROFILE AND gr_polar_run) # whose Python has numpy
  set(package "${PROJECT_BINARY_DIR}/python/polarfec")
  file(MAKE_DIRECTORY "${package}")
  file(GLOB sources CONFIGURE_DEPENDS python/polarfec/*.py* python/polarfec/py.typed)
  foreach(source IN LISTS sources)
    cmake_path(GET source FILENAME name)
    file(CREATE_LINK "${source}" "${package}/${name}" SYMBOLIC)
  endforeach()
  file(CREATE_LINK "${cargo_output}/lib_native.so" "${package}/_native.so" SYMBOLIC)
  add_test(NAME python
    COMMAND ${gr_polar_run} python3 -B -m unittest discover -v "${PROJECT_SOURCE_DIR}/python/tests")
  set_tests_properties(python PROPERTIES ENVIRONMENT "PYTHONPATH=${PROJECT_BINARY_DIR}/python")
endif()

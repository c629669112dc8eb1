# SPDX-License-Identifier: GPL-3.0-or-later
file(GLOB suites CONFIGURE_DEPENDS qa_*.py)
foreach(suite IN LISTS suites)
  cmake_path(GET suite STEM name)
  add_test(NAME gr-polar/${name} COMMAND "${PROJECT_BINARY_DIR}/run" python3 -B "${CMAKE_CURRENT_SOURCE_DIR}/run_suite.py" ${name})
  set_tests_properties(gr-polar/${name} PROPERTIES
    SKIP_RETURN_CODE 77 LABELS gnuradio TIMEOUT 600 ENVIRONMENT "POLAR_BUILD_DIR=${CMAKE_BINARY_DIR}")
endforeach()

# Compile the FEC coders against the signature of generic_work() that this GNU Radio does not have.
find_path(GR_FEC_INCLUDE_DIR gnuradio/fec/generic_decoder.h
  HINTS "${Gnuradio_DIR}/../../../include" "${Gnuradio_DIR}/../../../../include" REQUIRED)
foreach(header gnuradio/fec/generic_encoder.h gnuradio/fec/generic_decoder.h)
  file(READ "${GR_FEC_INCLUDE_DIR}/${header}" text)
  string(REPLACE "generic_work(void*" "generic_work(const void*" other "${text}")
  if(other STREQUAL text)
    string(REPLACE "generic_work(const void*" "generic_work(void*" other "${text}")
  endif()
  if(other STREQUAL text)
    message(WARNING "${header} has a generic_work() that gr-polar does not know")
  endif()
  file(WRITE "${CMAKE_CURRENT_BINARY_DIR}/other_signature/${header}" "${other}")
endforeach()
add_test(NAME gr-polar/other_signature COMMAND_EXPAND_LISTS
  COMMAND "${CMAKE_CXX_COMPILER}" -std=c++17 -fsyntax-only "-I${CMAKE_CURRENT_BINARY_DIR}/other_signature"
    "-I$<JOIN:$<TARGET_PROPERTY:gnuradio-polar,INCLUDE_DIRECTORIES>,;-I>"
    "-D$<JOIN:$<TARGET_PROPERTY:gnuradio-polar,COMPILE_DEFINITIONS>,;-D>"
    "${PROJECT_SOURCE_DIR}/lib/fec.cc")
set_tests_properties(gr-polar/other_signature PROPERTIES LABELS gnuradio)

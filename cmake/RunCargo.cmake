# Runs `CARGO build OPTIONS`, and copies to INTO what it reports: lib/LIBRARY, the command into bin/,
# and the licences of the crates. Only cargo knows where those are, whatever target it is set to.

execute_process(COMMAND "${CARGO}" build ${OPTIONS} --message-format=json-render-diagnostics
  OUTPUT_VARIABLE messages COMMAND_ERROR_IS_FATAL ANY)
string(REPLACE "\\\\" "/" messages "${messages}")
string(REGEX MATCHALL "\"[^\"]*/(${LIBRARY}|polarfec|polarfec\\.exe|Cargo\\.toml)\"" paths "${messages}")
list(REMOVE_DUPLICATES paths)

file(MAKE_DIRECTORY "${INTO}/bin")
foreach(path IN LISTS paths)
  string(REPLACE "\"" "" path "${path}")
  cmake_path(GET path FILENAME name)
  cmake_path(GET path PARENT_PATH folder)
  if(name STREQUAL LIBRARY)
    file(COPY_FILE "${path}" "${INTO}/lib/${name}" ONLY_IF_DIFFERENT)
  elseif(NOT name STREQUAL "Cargo.toml")
    file(COPY_FILE "${path}" "${INTO}/bin/${name}" ONLY_IF_DIFFERENT)
  elseif(NOT folder STREQUAL CMAKE_CURRENT_SOURCE_DIR)
    cmake_path(GET folder FILENAME crate)
    file(GLOB notices "${folder}/LICEN[CS]E*" "${folder}/licen[cs]e*" "${folder}/COPY*" "${folder}/NOTICE*")
    file(COPY ${notices} DESTINATION "${INTO}/licences/${crate}")
  endif()
endforeach()

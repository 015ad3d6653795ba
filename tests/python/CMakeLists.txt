if(NOT RIVIO_PYTHON)
  return()
endif()

file(GLOB suites CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" test_*.py)
list(TRANSFORM suites REPLACE "^test_(.*)\\.py$" "\\1")
foreach(suite IN LISTS suites)
  add_test(NAME python.${suite} COMMAND "${RIVIO_PYTHON_INTERPRETER}" -B -m unittest test_${suite}
           WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}")
  set_tests_properties(python.${suite} PROPERTIES LABELS python TIMEOUT 900
    ENVIRONMENT "PYTHONPATH=${PROJECT_BINARY_DIR}/python;RIVIO=$<TARGET_FILE:rivio>")
endforeach()

set(checks completion man_page slurm_submit)
if(TARGET rivio_no_opengl AND CMAKE_BUILD_TYPE STREQUAL "Release")
  list(APPEND checks libraries)
endif()
foreach(check IN LISTS checks)
  add_test(NAME packaging.${check}
           COMMAND bash "${CMAKE_CURRENT_SOURCE_DIR}/${check}_test" $<TARGET_FILE:rivio>)
  set_tests_properties(packaging.${check} PROPERTIES LABELS packaging)
endforeach()

rivio_add_area(simulation PUBLIC rivio::geometry PRIVATE rivio::dataset fmt::fmt hwy::hwy)
# Without fused multiply-adds, every instruction set renders the same bytes.
set_source_files_properties(ray_casting_simd.cpp PROPERTIES COMPILE_OPTIONS -ffp-contract=off)

# The scenarios are compiled in, so that an installed program needs no data files.
foreach(scenario demo paper)
  set(file "${PROJECT_SOURCE_DIR}/datasets/${scenario}.yaml")
  file(READ "${file}" ${scenario}_yaml)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${file}")
endforeach()
configure_file(built_in_scenarios.h.in built_in_scenarios.h @ONLY)
target_include_directories(rivio_simulation PRIVATE "${CMAKE_CURRENT_BINARY_DIR}")

find_package(GTest REQUIRED)
include(GoogleTest)

# Assertions name their file. Relative names let several checkouts share one compiler cache.
add_compile_options("-ffile-prefix-map=${PROJECT_SOURCE_DIR}/=")

add_library(rivio_test_support STATIC support/files.cpp)
target_include_directories(rivio_test_support PUBLIC "${CMAKE_CURRENT_SOURCE_DIR}")
target_link_libraries(rivio_test_support PUBLIC GTest::gmock GTest::gtest_main Eigen3::Eigen fmt::fmt)
target_compile_options(rivio_test_support PRIVATE -O0)
target_precompile_headers(rivio_test_support PRIVATE
  "${PROJECT_SOURCE_DIR}/cmake/precompiled.h" <gmock/gmock.h>)
set_source_files_properties(support/files.cpp PROPERTIES
  COMPILE_DEFINITIONS "RIVIO_SOURCE_DIR=\"${PROJECT_SOURCE_DIR}\"")

file(GLOB suites CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(suite IN LISTS suites)
  cmake_path(GET suite PARENT_PATH folder)
  add_subdirectory("${folder}")
endforeach()

# tools/fuzz builds this, with clang. Each *_fuzzer.cpp is a program.
cmake_minimum_required(VERSION 3.25)
project(rivio_fuzzers LANGUAGES CXX)
set(CMAKE_CXX_STANDARD 20)

set(RIVIO_BUILD_TESTS OFF CACHE BOOL "")
set(RIVIO_INSTALL OFF CACHE BOOL "")
set(RIVIO_SANITIZE fuzzer-no-link,address,undefined CACHE STRING "")
add_subdirectory(.. rivio EXCLUDE_FROM_ALL)
add_compile_options(-fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all)
add_link_options(-fsanitize=fuzzer,address,undefined)
find_package(fmt REQUIRED)
find_package(ZLIB REQUIRED)

file(GLOB fuzzers CONFIGURE_DEPENDS *_fuzzer.cpp)
foreach(source IN LISTS fuzzers)
  string(REGEX REPLACE ".*/(.*)_fuzzer.cpp" "\\1" name "${source}")
  add_executable(${name}_fuzzer "${source}" fuzz_target.cpp)
  target_link_libraries(${name}_fuzzer PRIVATE rivio::dataset fmt::fmt)
  set_target_properties(${name}_fuzzer PROPERTIES UNITY_BUILD OFF)
endforeach()

target_link_libraries(inflate_fuzzer PRIVATE ZLIB::ZLIB)

# One source of the pipeline, so that the filters need not be built.
target_sources(track_cache_fuzzer PRIVATE ../src/pipeline/tracking/track_cache.cpp)
target_include_directories(track_cache_fuzzer PRIVATE ../include ../src)

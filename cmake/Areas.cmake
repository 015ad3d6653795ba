# rivio_add_area(<name> [PUBLIC_NAME name] [PUBLIC libraries...] [PRIVATE libraries...])
# Makes rivio::<name> from the sources in the current folder. PUBLIC_NAME is that of the installed
# target and headers, where the manual shows another.
function(rivio_add_area name)
  cmake_parse_arguments(arg "" "PUBLIC_NAME" "PUBLIC;PRIVATE" ${ARGN})
  if(NOT arg_PUBLIC_NAME)
    set(arg_PUBLIC_NAME ${name})
  endif()
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  add_library(rivio_${name} STATIC ${sources})
  add_library(rivio::${name} ALIAS rivio_${name})
  set_target_properties(rivio_${name} PROPERTIES EXPORT_NAME ${arg_PUBLIC_NAME})
  target_compile_features(rivio_${name} PUBLIC cxx_std_20)
  target_link_libraries(rivio_${name} PUBLIC ${arg_PUBLIC} PRIVATE ${arg_PRIVATE})

  # Each area gets include roots that show its own headers only, so that including a header of an
  # area that is not linked fails to compile. "rivio/<name>/..." is public. "<name>/..." is
  # internal: other areas see it, but it is not installed.
  set(root "${PROJECT_BINARY_DIR}/include/${name}")
  file(MAKE_DIRECTORY "${root}/rivio")
  file(CREATE_LINK "${PROJECT_SOURCE_DIR}/include/rivio/${arg_PUBLIC_NAME}"
       "${root}/rivio/${arg_PUBLIC_NAME}" SYMBOLIC)
  file(CREATE_LINK "${CMAKE_CURRENT_SOURCE_DIR}" "${root}/${name}" SYMBOLIC)
  target_include_directories(rivio_${name}
    PUBLIC "$<BUILD_INTERFACE:${root}>" "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>")
  rivio_use_precompiled(rivio_${name})

  # Highway compiles a *_simd.cpp file once for each instruction set, by including it again.
  list(FILTER sources INCLUDE REGEX "_simd\\.cpp$")
  set_source_files_properties(${sources} PROPERTIES
    SKIP_UNITY_BUILD_INCLUSION ON SKIP_PRECOMPILE_HEADERS ON)
endfunction()

# rivio_add_tests(<name> [libraries...])
# Makes <name>_tests from the sources in and below the current folder, but for fixtures/.
function(rivio_add_tests name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  list(FILTER sources EXCLUDE REGEX "/fixtures/[^/]*$")
  add_executable(${name}_tests ${sources})
  target_link_libraries(${name}_tests PRIVATE rivio_test_support ${ARGN})
  # Test bodies take far longer to optimise than to run.
  target_compile_options(${name}_tests PRIVATE -O0)
  target_precompile_headers(${name}_tests REUSE_FROM rivio_test_support)
  set(timeout_s 900)
  if(RIVIO_SANITIZE)
    set(timeout_s 9000)  # Instrumented code is ten times as slow.
  endif()
  gtest_discover_tests(${name}_tests DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60
                       PROPERTIES LABELS ${name} TIMEOUT ${timeout_s})
endfunction()

rivio_add_area(pipeline
  PUBLIC rivio::common rivio::geometry
  PRIVATE fmt::fmt nlohmann_json::nlohmann_json PkgConfig::xxhash Threads::Threads)
foreach(area dataset frontend estimator evaluation simulation report)
  if(TARGET rivio::${area})
    target_link_libraries(rivio_pipeline PUBLIC rivio::${area})
  else()
    target_include_directories(rivio_pipeline PUBLIC "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>")
  endif()
endforeach()

set(RIVIO_COMMIT "" CACHE STRING "The commit to name in reports, for builds without .git")
set(version_source "${CMAKE_CURRENT_BINARY_DIR}/version.cpp")
add_custom_target(rivio_version
  COMMAND "${CMAKE_COMMAND}" "-DVERSION=${PROJECT_VERSION}" "-DCOMMIT=${RIVIO_COMMIT}"
          "-DSOURCE_DIR=${PROJECT_SOURCE_DIR}" "-DOUTPUT=${version_source}"
          -P "${CMAKE_CURRENT_SOURCE_DIR}/WriteVersion.cmake"
  BYPRODUCTS "${version_source}"
  COMMENT "Checking the commit"
  VERBATIM)
target_sources(rivio_pipeline PRIVATE "${version_source}")
set_source_files_properties("${version_source}" PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
add_dependencies(rivio_pipeline rivio_version)

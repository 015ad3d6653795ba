rivio_add_area(report
  PUBLIC rivio::common rivio::comparison rivio::evaluation rivio::geometry
         nlohmann_json::nlohmann_json
  PRIVATE Boost::headers fmt::fmt PkgConfig::turbojpeg)

set(RIVIO_COMMIT "" CACHE STRING "The commit that reports name, where git cannot tell")
set(generated "${CMAKE_CURRENT_BINARY_DIR}/generated")

# Runs at every build, since a commit changes no source file. The output is touched only when its
# text changes.
add_custom_target(rivio_build_info
  COMMAND "${CMAKE_COMMAND}" "-DSOURCE=${PROJECT_SOURCE_DIR}" "-DVERSION=${PROJECT_VERSION}"
          "-DCOMMIT=${RIVIO_COMMIT}" "-DOUTPUT=${generated}/build_info.cpp"
          -P "${CMAKE_CURRENT_SOURCE_DIR}/build_info.cmake"
  BYPRODUCTS "${generated}/build_info.cpp" VERBATIM)
add_dependencies(rivio_report rivio_build_info)

set(assets page.css charts.css scales.js svg.js traces.js legend.js chart.js frames.js cursor.js
           zoom.js timeline.js figures.js input.js page.js)
list(TRANSFORM assets PREPEND "${CMAKE_CURRENT_SOURCE_DIR}/html/assets/")
add_custom_command(OUTPUT "${generated}/page_assets.cpp"
  COMMAND "${CMAKE_COMMAND}" "-DFILES=${assets}" "-DOUTPUT=${generated}/page_assets.cpp"
          -P "${CMAKE_CURRENT_SOURCE_DIR}/html/embed_assets.cmake"
  DEPENDS ${assets} html/embed_assets.cmake VERBATIM)

set(generated_sources "${generated}/build_info.cpp" "${generated}/page_assets.cpp")
target_sources(rivio_report PRIVATE ${generated_sources})
set_source_files_properties(${generated_sources} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

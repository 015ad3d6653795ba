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

rivio_add_area(estimator
  PUBLIC rivio::common rivio::geometry
  PRIVATE Ceres::ceres fmt::fmt hwy::hwy ${CMAKE_DL_LIBS})

# The smoother and the filters are two units, which compile side by side.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
file(GLOB_RECURSE smoother_sources CONFIGURE_DEPENDS batch_model/*.cpp smoother/*.cpp)
set_target_properties(rivio_estimator PROPERTIES UNITY_BUILD_MODE GROUP)
set_source_files_properties(${sources} PROPERTIES UNITY_GROUP filters)
set_source_files_properties(${smoother_sources} PROPERTIES UNITY_GROUP smoother)

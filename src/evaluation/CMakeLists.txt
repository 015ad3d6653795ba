rivio_add_area(evaluation
  PUBLIC rivio::geometry
  PRIVATE rivio::common Ceres::ceres fmt::fmt)

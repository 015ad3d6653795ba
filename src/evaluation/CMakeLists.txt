rivio_add_area(evaluation
  PUBLIC rivio::geometry
  PRIVATE rivio::common Boost::headers Ceres::ceres fmt::fmt)

rivio_add_area(estimator
  PUBLIC rivio::common rivio::geometry
  PRIVATE Boost::headers Ceres::ceres fmt::fmt hwy::hwy)

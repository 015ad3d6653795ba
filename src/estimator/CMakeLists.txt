rivio_add_area(estimator
  PUBLIC rivio::common rivio::geometry
  PRIVATE Ceres::ceres fmt::fmt hwy::hwy)

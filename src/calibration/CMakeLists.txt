rivio_add_area(calibration
  PUBLIC rivio::common rivio::geometry rivio::dataset rivio::estimator rivio::frontend
  PRIVATE fmt::fmt)

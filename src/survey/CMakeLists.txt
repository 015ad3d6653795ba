rivio_add_area(survey
  PUBLIC rivio::common rivio::geometry rivio::dataset rivio::estimator rivio::frontend
  PRIVATE fmt::fmt)

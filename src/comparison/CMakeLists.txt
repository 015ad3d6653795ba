rivio_add_area(comparison
  PUBLIC rivio::common rivio::evaluation
  PRIVATE fmt::fmt)

rivio_add_area(check PUBLIC_NAME survey
  PUBLIC rivio::calibration
  PRIVATE fmt::fmt)

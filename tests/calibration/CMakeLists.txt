rivio_add_tests(calibration rivio::calibration rivio::simulation fmt::fmt)

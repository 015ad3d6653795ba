rivio_add_tests(common rivio::common fmt::fmt)

rivio_add_tests(comparison rivio::report fmt::fmt)

rivio_add_tests(report rivio::report fmt::fmt)

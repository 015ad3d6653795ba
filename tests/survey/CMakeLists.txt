rivio_add_tests(survey rivio::survey rivio::simulation fmt::fmt)

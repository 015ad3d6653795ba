rivio_add_tests(check rivio::check rivio_input_fixtures)

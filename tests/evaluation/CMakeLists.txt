rivio_add_tests(evaluation rivio::common rivio::evaluation)

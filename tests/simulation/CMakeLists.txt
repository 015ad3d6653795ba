rivio_add_tests(simulation rivio::common rivio::simulation)

rivio_add_tests(geometry rivio::geometry)

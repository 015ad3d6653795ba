rivio_add_tests(frontend rivio::frontend rivio::simulation)

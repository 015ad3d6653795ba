rivio_add_tests(pipeline rivio::pipeline rivio_input_fixtures fmt::fmt nlohmann_json::nlohmann_json)

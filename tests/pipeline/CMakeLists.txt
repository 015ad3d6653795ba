rivio_add_tests(pipeline rivio::pipeline fmt::fmt nlohmann_json::nlohmann_json)

rivio_add_tests(cli rivio::pipeline fmt::fmt nlohmann_json::nlohmann_json)
target_compile_definitions(cli_tests PRIVATE "RIVIO_PROGRAM=\"$<TARGET_FILE:rivio>\"")
add_dependencies(cli_tests rivio)
target_link_libraries(cli_tests PRIVATE rivio_input_fixtures)

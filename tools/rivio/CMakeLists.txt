set(Boost_USE_STATIC_LIBS ON)
find_package(Boost REQUIRED CONFIG COMPONENTS program_options)

# All but main() is a library, which the Python module links too. Each brings its own form of
# Boost.Program_options.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
add_library(rivio_commands STATIC ${sources})
target_include_directories(rivio_commands PUBLIC "${CMAKE_CURRENT_SOURCE_DIR}")
target_link_libraries(rivio_commands
  PUBLIC rivio::pipeline
  PRIVATE Boost::headers fmt::fmt nlohmann_json::nlohmann_json)
rivio_use_precompiled(rivio_commands)

add_executable(rivio main.cpp)
target_link_libraries(rivio PRIVATE rivio_commands Boost::program_options)
# The digest tells --resume and the track cache which build made a result.
target_link_options(rivio PRIVATE LINKER:--build-id)
set_target_properties(rivio PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")

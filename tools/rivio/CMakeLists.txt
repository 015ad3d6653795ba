set(Boost_USE_STATIC_LIBS ON)
find_package(Boost REQUIRED CONFIG COMPONENTS program_options)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(rivio ${sources})
target_link_libraries(rivio PRIVATE
  rivio::pipeline Boost::program_options fmt::fmt nlohmann_json::nlohmann_json)
rivio_use_precompiled(rivio)
# The digest tells --resume and the track cache which build made a result.
target_link_options(rivio PRIVATE LINKER:--build-id)
set_target_properties(rivio PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")

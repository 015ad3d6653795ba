# Programs as they were written for this release. They are never edited; examples/test builds them.
cmake_minimum_required(VERSION 3.25)
project(released_programs LANGUAGES CXX)

find_package(rivio 0.1 REQUIRED)

add_subdirectory(feed_filter)
add_subdirectory(new_error_model)
add_executable(released_headers released_headers.cpp)
target_link_libraries(released_headers PRIVATE rivio::report)

cmake_minimum_required(VERSION 3.25)
project(new_error_model LANGUAGES CXX)

find_package(rivio 0.1 REQUIRED)

add_executable(new_error_model new_error_model.cpp)
target_link_libraries(new_error_model PRIVATE rivio::pipeline)

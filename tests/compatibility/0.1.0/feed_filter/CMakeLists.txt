cmake_minimum_required(VERSION 3.25)
project(feed_filter LANGUAGES CXX)

find_package(rivio 0.1 REQUIRED)

add_executable(feed_filter feed_filter.cpp)
target_link_libraries(feed_filter PRIVATE rivio::estimator rivio::simulation)

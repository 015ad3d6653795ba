find_package(benchmark REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *_benchmark.cpp)
add_executable(kernel_benchmarks ${sources})
target_include_directories(kernel_benchmarks PRIVATE "${PROJECT_SOURCE_DIR}/src")
target_link_libraries(kernel_benchmarks PRIVATE
  rivio::dataset rivio::estimator rivio::frontend rivio::simulation benchmark::benchmark_main
  fmt::fmt PkgConfig::deflate)

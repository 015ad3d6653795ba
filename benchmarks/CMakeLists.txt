find_package(benchmark REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *_benchmark.cpp)
add_executable(kernel_benchmarks ${sources})
target_link_libraries(kernel_benchmarks PRIVATE
  rivio::dataset rivio::estimator rivio::frontend rivio::simulation benchmark::benchmark_main
  fmt::fmt PkgConfig::deflate PkgConfig::turbojpeg)

add_executable(gate_study EXCLUDE_FROM_ALL gate_study.cpp)
target_link_libraries(gate_study PRIVATE rivio::report fmt::fmt)

# The yardstick of tools/bench links the shared OpenCV, as an ordinary program does.
find_library(OpenCVModules_imgcodecs_LIBRARY opencv_imgcodecs)
if(OpenCVModules_imgcodecs_LIBRARY)
  add_executable(opencv_baseline EXCLUDE_FROM_ALL opencv_baseline.cpp)
  target_include_directories(opencv_baseline SYSTEM PRIVATE "${OpenCVModules_INCLUDE_DIR}")
  foreach(module imgcodecs video imgproc core)
    target_link_libraries(opencv_baseline PRIVATE "${OpenCVModules_${module}_LIBRARY}")
  endforeach()
endif()

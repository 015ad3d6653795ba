cmake_minimum_required(VERSION 3.25)
project(rivio VERSION 0.1.0 LANGUAGES CXX
        DESCRIPTION "Offline visual-inertial odometry: compare filters and catch regressions")

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_CXX_FLAGS_SANITIZE "-O1 -g1 -D_GLIBCXX_ASSERTIONS")

# A target compiled as one unit parses Eigen once, and not once a file.
option(CMAKE_UNITY_BUILD "Compile each target as one unit; turn it off for quick rebuilds" ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)

option(RIVIO_BUILD_TESTS "Build the tests and benchmarks" ON)
option(RIVIO_INSTALL "Make the rules for installing and packaging" ON)
option(RIVIO_PYTHON "Build the Python module" OFF)
option(RIVIO_STATIC_OPENCV "Link Debian's static OpenCV, which starts sooner" ON)
set(RIVIO_SANITIZE "" CACHE STRING "A value for -fsanitize, such as address,undefined or thread")

list(APPEND CMAKE_MODULE_PATH "${PROJECT_SOURCE_DIR}/cmake")
include(GNUInstallDirs)
include(Toolchain)
include(Dependencies)
if(RIVIO_STATIC_OPENCV)
  include(StaticOpenCV)
endif()
include(CompileTime)
include(Areas)

set(RIVIO_AREAS common geometry dataset frontend estimator calibration check evaluation simulation
                comparison report pipeline)
foreach(area IN LISTS RIVIO_AREAS)
  add_subdirectory(src/${area})
endforeach()
add_subdirectory(tools/rivio)
foreach(target rivio_check rivio_commands rivio_comparison rivio_pipeline rivio_report)
  rivio_optimise_lightly(${target})
endforeach()

if(RIVIO_PYTHON)
  add_subdirectory(python)
endif()

if(RIVIO_INSTALL)
  add_subdirectory(packaging)
endif()

if(RIVIO_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
  add_subdirectory(benchmarks)
  include(LintOnly)
endif()

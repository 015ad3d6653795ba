# Shared by the build and by the installed package, whose static libraries need the same targets.
find_package(Boost 1.74 REQUIRED CONFIG)
find_package(BZip2 REQUIRED)
find_package(Ceres 2.1 REQUIRED)
find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(fmt 9 REQUIRED)
find_package(hwy 1.0 REQUIRED)
find_package(nlohmann_json 3.11 REQUIRED)
find_package(OpenCVModules REQUIRED COMPONENTS core features2d imgproc video)
find_package(Threads REQUIRED)
find_package(yaml-cpp REQUIRED)
find_package(ZLIB REQUIRED)

# These ship pkg-config files, and either no CMake package or one that needs their tools too.
find_package(PkgConfig REQUIRED)
pkg_check_modules(deflate REQUIRED IMPORTED_TARGET libdeflate)
pkg_check_modules(lz4 REQUIRED IMPORTED_TARGET liblz4)
pkg_check_modules(spng REQUIRED IMPORTED_TARGET spng)
pkg_check_modules(sqlite REQUIRED IMPORTED_TARGET sqlite3)
pkg_check_modules(turbojpeg REQUIRED IMPORTED_TARGET libturbojpeg)
pkg_check_modules(xxhash REQUIRED IMPORTED_TARGET libxxhash)
pkg_check_modules(zip REQUIRED IMPORTED_TARGET libzip)
pkg_check_modules(zstd REQUIRED IMPORTED_TARGET libzstd)

# Linked statically, its tar reader needs no other library. The shared one loads libxml2 and ICU.
find_path(RIVIO_LIBARCHIVE_INCLUDE_DIR archive.h REQUIRED)
find_library(RIVIO_LIBARCHIVE NAMES libarchive.a archive REQUIRED)
if(NOT TARGET rivio_libarchive)
  add_library(rivio_libarchive UNKNOWN IMPORTED)
  set_target_properties(rivio_libarchive PROPERTIES
    IMPORTED_LOCATION "${RIVIO_LIBARCHIVE}"
    INTERFACE_INCLUDE_DIRECTORIES "${RIVIO_LIBARCHIVE_INCLUDE_DIR}")
endif()

# The end-to-end tests of input share these.
add_library(rivio_input_fixtures STATIC fixtures/bag_fixtures.cpp fixtures/input_fixtures.cpp)
target_link_libraries(rivio_input_fixtures
  PUBLIC rivio::dataset rivio_test_support
  PRIVATE fmt::fmt PkgConfig::deflate PkgConfig::spng PkgConfig::turbojpeg PkgConfig::zip)
target_compile_options(rivio_input_fixtures PRIVATE -O0)

rivio_add_tests(dataset rivio_input_fixtures fmt::fmt PkgConfig::deflate PkgConfig::turbojpeg ZLIB::ZLIB)

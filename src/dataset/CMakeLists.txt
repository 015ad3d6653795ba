rivio_add_area(dataset
  PUBLIC rivio::common rivio::geometry
  PRIVATE fmt::fmt PkgConfig::deflate PkgConfig::spng PkgConfig::turbojpeg PkgConfig::zip yaml-cpp)

rivio_add_area(common
  PUBLIC nlohmann_json::nlohmann_json
  PRIVATE Boost::headers fmt::fmt PkgConfig::xxhash Threads::Threads yaml-cpp)

rivio_add_area(dataset
  PUBLIC rivio::common rivio::geometry
  PRIVATE fmt::fmt hwy::hwy PkgConfig::deflate PkgConfig::spng PkgConfig::turbojpeg PkgConfig::zip
          ZLIB::ZLIB BZip2::BZip2 PkgConfig::lz4 PkgConfig::sqlite PkgConfig::zstd rivio_libarchive)

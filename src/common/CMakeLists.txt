rivio_add_area(common PRIVATE fmt::fmt PkgConfig::xxhash Threads::Threads)

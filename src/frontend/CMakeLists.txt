rivio_add_area(frontend
  PUBLIC rivio::common rivio::geometry
  PRIVATE hwy::hwy OpenCVModules::features2d OpenCVModules::video OpenCVModules::imgproc
          OpenCVModules::core)

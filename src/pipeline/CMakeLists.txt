rivio_add_area(pipeline
  PUBLIC rivio::common rivio::geometry rivio::dataset rivio::frontend rivio::estimator
         rivio::calibration rivio::check rivio::evaluation rivio::simulation rivio::comparison
         rivio::report
  PRIVATE fmt::fmt nlohmann_json::nlohmann_json Threads::Threads)

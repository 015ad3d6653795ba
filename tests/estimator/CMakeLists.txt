rivio_add_tests(estimator rivio::estimator rivio::simulation Ceres::ceres)

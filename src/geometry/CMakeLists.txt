rivio_add_area(geometry PUBLIC Eigen3::Eigen rivio::common)

#pragma once

#include "estimator/start/motion_window.h"

namespace rivio {

/// What the accelerometer adds to a visual structure, in that structure's frame.
struct InertialAlignment {
  double metres_per_unit = 1;  ///< Negative if the accelerometer moves against the images.
  double scale_sigma = 1;      ///< Over the scale.
  Eigen::Vector3d gravity_mps2;
  Eigen::Vector3d first_velocity_mps;  ///< The IMU's.
  double misfit_mps2 = 0;              ///< Of the accelerations, as a root mean square.
};

/// Fits the structure's accelerations to the accelerometer's. The sigma comes from how well they
/// agree, and so owes nothing to a stated noise. With `is_metric`, the scale is held at one.
InertialAlignment AlignWithAccelerometer(const MotionWindow& window,
                                         const VisualStructure& structure, bool is_metric);

}  // namespace rivio

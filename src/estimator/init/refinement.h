#pragma once

#include <optional>

#include "estimator/init/motion_window.h"

namespace rivio {

struct RefinedWindow {
  NavState first;
  Matrix15d covariance;  ///< Of the world error of `first`.
  double cost = 0;
  double inlier_share = 0;          ///< Of the observations.
  double median_inverse_depth = 0;  ///< Negative if the scene came out behind the camera.
  double relative_scale_sigma = 0;  ///< Of the distance travelled.
};

/// Visual-inertial bundle adjustment of the window, from dead reckoning that starts at `guess`.
std::optional<RefinedWindow> RefineWindow(const MotionWindow& window, const NavState& guess);

}  // namespace rivio

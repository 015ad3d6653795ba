#pragma once

#include <span>

#include "rivio/geometry/trajectory.h"

namespace rivio {

/// A cubic B-spline fitted to poses by least squares, so that it smooths their jitter and has a
/// continuous acceleration. Times count from the first pose, and so do positions.
class PoseSpline {
 public:
  /// `poses` is in time order and spans some time. Holes are bridged with the least bending.
  PoseSpline(std::span<const StampedPose> poses, double knot_spacing_s);

  Pose At(double t_s) const;

 private:
  /// The first of four control points, and their weights.
  struct Support {
    Eigen::Index first = 0;
    Eigen::Vector4d weights;
  };

  Support SupportAt(double t_s) const;

  double knot_spacing_s_;
  /// Position and quaternion. Normalising a spline of quaternions keeps it smooth, and the fit
  /// linear.
  Eigen::Matrix<double, Eigen::Dynamic, 7> control_;
};

}  // namespace rivio

#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>

#include "rivio/geometry/trajectory.h"

namespace rivio {

/// `truth (-) estimate`, rotation first, in the coordinates of `StateEstimate::pose_covariance`.
/// Bind it to the filter's own `ErrorModel::PoseError`.
using PoseErrorFunction = std::function<Vector6d(const Pose& truth, const Pose& estimate)>;

/// The error `(Log(R_truth R^T), p_truth - p)`, for estimates whose error model is unknown.
Vector6d WorldPoseError(const Pose& truth, const Pose& estimate);

/// Normalised estimation errors squared. A consistent filter averages 3, 3 and 6.
struct Nees {
  double orientation = 0;
  double position = 0;
  double pose = 0;
};

/// One pose's world error beside the filter's own sigmas, along the axes of the filter's world.
/// The z entry of a rotation is yaw.
struct PoseConsistency {
  int64_t t_ns = 0;
  size_t estimate_index = 0;
  Eigen::Vector3d rotation_error_deg = Eigen::Vector3d::Zero();
  Eigen::Vector3d rotation_sigma_deg = Eigen::Vector3d::Zero();
  Eigen::Vector3d position_error_m = Eigen::Vector3d::Zero();
  Eigen::Vector3d position_sigma_m = Eigen::Vector3d::Zero();
  std::optional<Nees> nees;  ///< Absent where the covariance is not positive definite.
};

/// `truth` is in the filter's own world.
PoseConsistency MeasureConsistency(const Pose& truth, const StateEstimate& estimate,
                                   const PoseErrorFunction& pose_error);

struct NeesBand {
  double low = 0;
  double high = 0;
};

/// Where a consistent filter's NEES, averaged over independent runs, lies with that probability.
NeesBand ChiSquareBand(int dimensions, int runs = 1, double probability = 0.95);

}  // namespace rivio

#pragma once

#include <ceres/sized_cost_function.h>

#include "rivio/geometry/pose.h"

namespace rivio {

/// The reprojection error of one observation, as an angle. A pose block is (a, p), with the
/// orientation `Exp(a) R_guess`.
/// Blocks: pose, and a point as (x/z, y/z, 1/z) in the fixed frame `T_w_a`.
class BearingFactor : public ceres::SizedCostFunction<2, 6, 3> {
 public:
  BearingFactor(const Eigen::Matrix3d& R_guess, const Pose& T_w_a, const Eigen::Vector3d& ray_i,
                const Eigen::Vector3d& camera_i, double sigma_rad);
  bool Evaluate(const double* const* blocks, double* residuals, double** jacobians) const override;

 private:
  Pose T_w_a_;
  Eigen::Matrix<double, 2, 3> across_ray_;  ///< Weighted; in the world frame at the guess.
  Eigen::Vector3d lever_w_;
};

}  // namespace rivio

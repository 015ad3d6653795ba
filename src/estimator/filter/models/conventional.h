#pragma once

#include "rivio/estimator/error_model.h"

namespace rivio {

/// Rotation error in the IMU frame, `R Exp(e)`; every other error is added.
class ConventionalModel : public ErrorModel {
 public:
  NavState Retract(const NavState& state, const Vector15d& error) const override;
  Vector15d Difference(const NavState& truth, const NavState& estimate) const override;
  Matrix9d ToWorldError(const NavState& state) const override;
  ErrorDynamics Dynamics(const NavState& state, const Eigen::Vector3d& gyro_radps,
                         const Eigen::Vector3d& accel_mps2) const override;
  SightingJacobians Sighting(const Pose& T_w_i, const Pose& first_T_w_i,
                             const Eigen::Vector3d& point_w) const override;

  /// The transition's rotation columns in closed form, from the states at its two ends.
  static Eigen::Matrix<double, 9, 3> RotationColumns(const NavState& from, const NavState& to,
                                                     double dt_s);
};

}  // namespace rivio

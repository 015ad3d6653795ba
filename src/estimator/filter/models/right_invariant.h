#pragma once

#include "rivio/estimator/error_model.h"

namespace rivio {

/// One rotation error, in the world frame, turns the orientation, the position, the velocity and
/// the world landmarks together. A yaw of the world is then the same error at every state
/// (Wu, Zhang, Su, Huang and Dissanayake, arXiv 1702.07920).
class RightInvariantModel : public ErrorModel {
 public:
  NavState Retract(const NavState& state, const Vector15d& error) const override;
  Vector15d Difference(const NavState& truth, const NavState& estimate) const override;
  Matrix9d ToWorldError(const NavState& state) const override;
  ErrorDynamics Dynamics(const NavState& state, const Eigen::Vector3d& gyro_radps,
                         const Eigen::Vector3d& accel_mps2) const override;
  SightingJacobians Sighting(const Pose& T_w_i, const Pose& first_T_w_i,
                             const Eigen::Vector3d& point_w) const override;
  Eigen::Vector3d RetractPoint(const Eigen::Vector3d& point_w, const Eigen::Vector3d& error,
                               const Eigen::Vector3d& imu_rotation_error) const override;
  Eigen::Matrix3d PointCoupling(const Eigen::Vector3d& point_w) const override;
};

}  // namespace rivio

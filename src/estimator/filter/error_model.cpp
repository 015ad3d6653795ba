#include "rivio/estimator/error_model.h"

#include "rivio/geometry/so3.h"

namespace rivio {

SightingJacobians ErrorModel::Sighting(const Pose& T_w_i, const Pose& /*first_T_w_i*/,
                                       const Eigen::Vector3d& point_w) const {
  const Eigen::Matrix3d R_i_w = T_w_i.R.transpose();
  Eigen::Matrix<double, 3, 6> d_world_error;
  d_world_error << R_i_w * Skew(point_w - T_w_i.p), -R_i_w;
  return {d_world_error * ToWorldError({T_w_i}).topLeftCorner<6, 6>(), R_i_w};
}

Eigen::Vector3d ErrorModel::RetractPoint(const Eigen::Vector3d& point_w,
                                         const Eigen::Vector3d& error,
                                         const Eigen::Vector3d& /*imu_rotation_error*/) const {
  return point_w + error;
}

Eigen::Matrix3d ErrorModel::PointCoupling(const Eigen::Vector3d& /*point_w*/) const {
  return Eigen::Matrix3d::Zero();
}

Matrix6d ErrorModel::BiasesToWorldError(const NavState& /*state*/) const {
  return Matrix6d::Identity();
}

Vector6d ErrorModel::PoseError(const Pose& truth, const Pose& estimate) const {
  return ToWorldError({estimate}).topLeftCorner<6, 6>() * Difference({truth}, {estimate}).head<6>();
}

}  // namespace rivio

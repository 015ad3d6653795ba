#include "rivio/estimator/start.h"

#include <Eigen/Geometry>

namespace rivio {

FilterStart StartAt(int64_t t_ns, const NavState& state, const StateSigmas& sigmas) {
  const Eigen::Matrix<double, 1, 5> by_part(sigmas.rotation_rad, sigmas.position_m,
                                            sigmas.velocity_mps, sigmas.gyro_bias_radps,
                                            sigmas.accel_bias_mps2);
  FilterStart start{t_ns, state};
  start.covariance.diagonal() = by_part.cwiseAbs2().replicate<3, 1>().reshaped();
  return start;
}

Eigen::Matrix<double, kNavErrorSize, 4> UnobservableDirections(const NavState& state) {
  const Eigen::Vector3d up = Eigen::Vector3d::UnitZ();
  Eigen::Matrix<double, kNavErrorSize, 4> directions;
  directions.setZero();
  directions.col(0).head<9>() << up, up.cross(state.T_w_i.p), up.cross(state.v_w_mps);
  directions.block<3, 3>(kPositionError, 1).setIdentity();
  return directions;
}

FilterStart Transformed(const Pose& T_new_w, FilterStart start) {
  Matrix15d turn = Matrix15d::Identity();
  for (const int part : {kRotationError, kPositionError, kVelocityError}) {
    turn.block<3, 3>(part, part) = T_new_w.R;
  }
  start.state = Transformed(T_new_w, start.state);
  start.covariance = Matrix15d(turn.lazyProduct(start.covariance)).lazyProduct(turn.transpose());
  return start;
}

FilterStart WithUnobservableUncertainty(FilterStart start, double yaw_sigma_rad,
                                        double position_sigma_m) {
  Eigen::Matrix<double, kNavErrorSize, 4> spread = UnobservableDirections(start.state);
  spread.col(0) *= yaw_sigma_rad;
  spread.rightCols<3>() *= position_sigma_m;
  start.covariance += spread.lazyProduct(spread.transpose());
  return start;
}

}  // namespace rivio

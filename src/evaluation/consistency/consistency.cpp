#include "rivio/evaluation/consistency.h"

#include "common/distributions.h"
#include "rivio/geometry/so3.h"

namespace rivio {
namespace {

std::optional<Nees> NeesOf(const Vector6d& error, const Matrix6d& covariance) {
  const Eigen::LLT<Matrix6d> pose(covariance);
  const Eigen::LLT<Eigen::Matrix3d> position(covariance.bottomRightCorner<3, 3>());
  if (pose.info() != Eigen::Success || position.info() != Eigen::Success) return std::nullopt;
  // The factor is triangular, so the leading entries are the orientation whitened alone.
  const Vector6d whitened = pose.matrixL().solve(error);
  const Nees nees{whitened.head<3>().squaredNorm(),
                  position.matrixL().solve(error.tail<3>()).squaredNorm(), whitened.squaredNorm()};
  // A larger value comes from a covariance that is singular but for rounding.
  if (!(nees.pose < 1e100 && nees.position < 1e100)) return std::nullopt;
  return nees;
}

}  // namespace

Vector6d WorldPoseError(const Pose& truth, const Pose& estimate) {
  Vector6d error;
  error << LogSo3(truth.R * estimate.R.transpose()), truth.p - estimate.p;
  return error;
}

PoseConsistency MeasureConsistency(const Pose& truth, const StateEstimate& estimate,
                                   const PoseErrorFunction& pose_error) {
  const Vector6d error = WorldPoseError(truth, estimate.state.T_w_i);
  const Vector6d sigma = estimate.pose_covariance.diagonal().cwiseMax(0).cwiseSqrt();
  return {estimate.t_ns,
          0,
          kDegreesPerRadian * error.head<3>(),
          kDegreesPerRadian * sigma.head<3>(),
          error.tail<3>(),
          sigma.tail<3>(),
          NeesOf(pose_error(truth, estimate.state.T_w_i), estimate.pose_covariance)};
}

NeesBand ChiSquareBand(int dimensions, int runs, double probability) {
  const double degrees_of_freedom = static_cast<double>(dimensions) * runs;
  return {ChiSquareQuantile(degrees_of_freedom, 0.5 * (1 - probability)) / runs,
          ChiSquareQuantile(degrees_of_freedom, 0.5 * (1 + probability)) / runs};
}

}  // namespace rivio

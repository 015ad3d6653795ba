#include "frontend/prediction.h"

#include <Eigen/LU>

#include "rivio/common/time.h"
#include "rivio/geometry/so3.h"

namespace rivio {

Eigen::Matrix3d GyroRotation(std::span<const ImuSample> imu_log, int64_t from_ns, int64_t to_ns) {
  Eigen::Matrix3d R_from_to = Eigen::Matrix3d::Identity();
  if (imu_log.empty()) return R_from_to;
  std::vector<ImuSample> readings;
  ImuBetween(imu_log, from_ns, to_ns, readings);
  for (size_t i = 1; i < readings.size(); ++i) {
    R_from_to *= ExpSo3(0.5 * ToSeconds(readings[i].t_ns - readings[i - 1].t_ns) *
                        (readings[i - 1].gyro_radps + readings[i].gyro_radps));
  }
  return R_from_to.transpose();
}

std::optional<Match> PredictMatch(int slot, const Eigen::Vector2f& pixel,
                                  const Eigen::Vector3d& ray, const Camera& from, const Camera& to,
                                  const Eigen::Matrix3d& R_to_from) {
  Camera::PointJacobian d_from;
  Camera::PointJacobian d_to;
  const auto at_infinity = to.Project(R_to_from * ray, &d_to);
  if (!at_infinity || !from.Project(ray, &d_from)) return std::nullopt;
  const Eigen::Matrix2d gram = d_from * d_from.transpose();
  const Eigen::Matrix2d deformation = d_to * R_to_from * d_from.transpose() * gram.inverse();
  return Match{
      slot,         pixel,       ray, at_infinity->cast<float>(), deformation.cast<float>(),
      std::nullopt, std::nullopt};
}

}  // namespace rivio

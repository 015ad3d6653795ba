#include "geometry/gyro_integration.h"

#include <vector>

#include "common/time.h"
#include "rivio/geometry/so3.h"

namespace rivio {

Eigen::Vector3d GyroIncrement(const ImuSample& from, const ImuSample& to) {
  return 0.5 * ToSeconds(to.t_ns - from.t_ns) * (from.gyro_radps + to.gyro_radps);
}

Eigen::Matrix3d IntegrateGyro(std::span<const ImuSample> log, int64_t from_ns, int64_t to_ns,
                              Eigen::Matrix3d R_start_i) {
  std::vector<ImuSample> readings;
  ImuBetween(log, from_ns, to_ns, readings);
  for (size_t i = 1; i < readings.size(); ++i) {
    R_start_i *= ExpSo3(GyroIncrement(readings[i - 1], readings[i]));
  }
  return R_start_i;
}

}  // namespace rivio

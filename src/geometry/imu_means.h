#pragma once

#include <optional>
#include <span>
#include <vector>

#include "rivio/geometry/measurements.h"

namespace rivio {

/// The mean of a signal of the IMU over any span, from its running sum.
class ImuMeans {
 public:
  using Signal = Eigen::Vector3d (*)(const ImuSample&);
  static Eigen::Vector3d Gyro(const ImuSample& sample) { return sample.gyro_radps; }
  static Eigen::Vector3d Accel(const ImuSample& sample) { return sample.accel_mps2; }

  /// `log` is not empty.
  ImuMeans(std::span<const ImuSample> log, Signal signal);

  /// Nothing beyond the log.
  std::optional<Eigen::Vector3d> Over(int64_t from_ns, int64_t to_ns) const;

 private:
  Eigen::Vector3d SumAt(int64_t t_ns) const;

  std::vector<int64_t> stamps_ns_;
  std::vector<Eigen::Vector3d> sums_;
};

}  // namespace rivio

#pragma once

#include <optional>
#include <span>
#include <vector>

#include "rivio/geometry/measurements.h"
#include "rivio/geometry/rig.h"

namespace rivio {

/// The rotation vector of one step, with the rate linear between the two readings.
Eigen::Vector3d GyroIncrement(const ImuSample& from, const ImuSample& to);

/// `R_start_i` carried from `from_ns` to `to_ns` by the raw gyroscope. `log` is not empty.
Eigen::Matrix3d IntegrateGyro(std::span<const ImuSample> log, int64_t from_ns, int64_t to_ns,
                              Eigen::Matrix3d R_start_i = Eigen::Matrix3d::Identity());

ImuSample MeanReading(std::span<const ImuSample> readings);

/// Whether the readings could be those of a vehicle that stands still: the angle and the velocity,
/// integrated about the mean readings, stay near zero. Vibration leads nowhere, and so passes.
bool IsSteady(std::span<const ImuSample> readings, const ImuNoise& noise);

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

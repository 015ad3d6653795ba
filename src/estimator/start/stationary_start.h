#pragma once

#include <optional>
#include <span>

#include "common/time.h"
#include "rivio/estimator/options.h"
#include "rivio/estimator/start.h"
#include "rivio/geometry/measurements.h"
#include "rivio/geometry/rig.h"

namespace rivio {

/// How far before the first frame a start looks for rest in the IMU log.
inline constexpr int64_t kLongestRestBeforeNs = 2'000'000'000;

/// A time of standing still that includes the first frame.
struct StationarySpan {
  int64_t from_ns = 0;  ///< Before the first frame, if the IMU log shows rest there too.
  int64_t first_frame_ns = 0;
  int64_t to_ns = 0;

  double span_s() const { return ToSeconds(to_ns - from_ns); }
  /// The part that the images vouch for. To an IMU, steady motion feels just like rest.
  double seen_s() const { return ToSeconds(to_ns - first_frame_ns); }
};

/// The rest at the start of `frames`, if any. Neither the images nor the IMU are judged by how much
/// they shake, since motors may be running, but by whether the shaking leads anywhere.
std::optional<StationarySpan> FindStationarySpan(std::span<const TrackedFrame> frames,
                                                 std::span<const ImuSample> imu_log, const Rig& rig,
                                                 const EstimatorOptions& options);

/// Tilt and gyroscope bias from the mean readings.
FilterStart StationaryStart(const StationarySpan& rest, std::span<const ImuSample> imu_log,
                            const ImuNoise& noise);

/// An orientation in which `up_i` points up.
Eigen::Matrix3d LevelOrientation(const Eigen::Vector3d& up_i);

/// What is assumed of an accelerometer's bias before any data.
inline constexpr double kAccelBiasPriorMps2 = 0.1;

/// Yaw and position at the start are a choice of frame. They get only enough variance to keep the
/// covariance invertible.
inline constexpr double kGaugeSigma = 1e-4;

}  // namespace rivio

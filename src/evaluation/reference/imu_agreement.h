#pragma once

#include <optional>
#include <span>

#include "rivio/geometry/measurements.h"
#include "rivio/geometry/trajectory.h"

namespace rivio {

// Each takes a reference with orientations, and an IMU log that is not empty.

/// Root mean squares of angular rates, each about its mean so that a bias does not count.
struct GyroAgreement {
  double reference_radps = 0;
  double misfit_radps = 0;
};

/// `shift_ns` is added to the reference's stamps. Zeros where the two hardly overlap.
GyroAgreement CompareWithGyro(std::span<const StampedPose> reference,
                              std::span<const ImuSample> imu, int64_t shift_ns);

struct MeasuredUp {
  Eigen::Vector3d direction;  ///< In the reference's world.
  double sigma_deg = 0;
};

/// Fits gravity and an accelerometer bias to the reference's motion. Nothing unless the gyroscope
/// shows that the reference's body is the IMU, and the fit has the size of gravity.
std::optional<MeasuredUp> MeasureUp(std::span<const StampedPose> reference,
                                    std::span<const ImuSample> imu);

}  // namespace rivio

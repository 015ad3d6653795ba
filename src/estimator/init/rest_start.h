#pragma once

#include <span>

#include "rivio/estimator/start.h"
#include "rivio/geometry/measurements.h"
#include "rivio/geometry/rig.h"

namespace rivio {

/// The leading frames, over at most `max_span_s`, during which the vehicle stands still. The images
/// decide, because running motors make the IMU of a parked vehicle look like that of a flying one.
std::span<const TrackedFrame> RestingFrames(std::span<const TrackedFrame> frames,
                                            std::span<const ImuSample> imu_log, double max_span_s,
                                            double max_noise_px);

/// Tilt and gyroscope bias from the mean readings during `resting`.
FilterStart StartAtRest(std::span<const TrackedFrame> resting, std::span<const ImuSample> imu_log,
                        const ImuNoise& noise);

/// An orientation in which `up_i` points up.
Eigen::Matrix3d LevelOrientation(const Eigen::Vector3d& up_i);

/// What is assumed of an accelerometer's bias before any data.
inline constexpr double kAccelBiasPriorMps2 = 0.1;

/// Yaw and position at the start are a choice of frame. They get only enough variance to keep the
/// covariance invertible.
inline constexpr double kGaugeSigma = 1e-4;

}  // namespace rivio

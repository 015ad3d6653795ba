#pragma once

namespace rivio {

/// How far focal lengths and principal points may be off, as a share of the focal length.
inline constexpr double kIntrinsicsSigmaFocals = 0.005;

// A stereo pair is calibrated against itself far better than against the IMU. Were the baseline
// as free as the mounting, it would take on the accelerometer's scale error.
inline constexpr double kPairRotationShare = 0.3;
inline constexpr double kPairPositionShare = 0.02;

/// Only the gyroscope tells a turn from a bent image, and a lever arm shows only in turns. With a
/// noisier one than this, a filter's estimates of both drift away, so it holds them as given.
inline constexpr double kMaxCalibrationGyroDensity = 1e-3;

}  // namespace rivio

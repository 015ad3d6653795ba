#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <span>
#include <vector>

namespace rivio {

inline constexpr int kMaxCameras = 2;

struct ImuSample {
  int64_t t_ns = 0;
  Eigen::Vector3d gyro_radps = Eigen::Vector3d::Zero();
  Eigen::Vector3d accel_mps2 = Eigen::Vector3d::Zero();
  /// Noise densities to add around this sample, where a sensor saturated or froze. See ImuNoise.
  float extra_gyro_density = 0;
  float extra_accel_density = 0;
};

/// The reading at `t_ns`: linear between samples, and held beyond the ends of the log.
/// `log` is not empty and strictly increasing in time.
ImuSample ImuAt(std::span<const ImuSample> log, int64_t t_ns);

/// Replaces `out` with the readings at `from_ns`, at `to_ns` and of every sample between them.
void ImuBetween(std::span<const ImuSample> log, int64_t from_ns, int64_t to_ns,
                std::vector<ImuSample>& out);

/// One feature in one image. A feature has the same `track_id` in both cameras.
struct Observation {
  int64_t track_id = 0;
  int camera = 0;
  float u_px = 0;  ///< In the distorted image; (0, 0) is the centre of its first pixel.
  float v_px = 0;

  Eigen::Vector2d pixel() const { return {u_px, v_px}; }
  bool operator==(const Observation&) const = default;
};

/// All features of one instant, sorted by track and then by camera.
struct TrackedFrame {
  int64_t t_ns = 0;  ///< On the IMU's clock: any declared time offset is already added.
  std::vector<Observation> observations;

  bool operator==(const TrackedFrame&) const = default;
};

}  // namespace rivio

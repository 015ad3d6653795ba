#pragma once

#include <array>
#include <span>
#include <vector>

#include "geometry/triangulation.h"
#include "rivio/estimator/options.h"
#include "rivio/geometry/measurements.h"

namespace rivio {

/// A feature in one camera of one keyframe.
struct WindowObservation {
  int keyframe = 0;
  int camera = 0;
  Eigen::Vector3d ray_i;  ///< Of unit length, in the IMU frame.
};

struct WindowFeature {
  int64_t track_id = 0;
  std::vector<WindowObservation> observations;  ///< In time order.
};

/// The data of a moving start: a few keyframes, and the features that several of them see.
struct MotionWindow {
  Eigen::Vector3d camera_i_m;  ///< The first camera's centre.
  /// From there to each camera's. Without stereo matches, only the first camera has observations.
  std::array<Eigen::Vector3d, kMaxCameras> baselines_i_m;
  bool is_stereo = false;
  double sigma_px = 0;
  double ray_sigma_rad = 0;
  double inlier_sigmas = 0;  ///< How far off an observation may be and still count as agreeing.
  std::vector<int64_t> times_ns;
  std::vector<std::vector<ImuSample>> readings;  ///< From each keyframe to the next.
  std::vector<ImuNoise> noises;                  ///< Of those readings.
  std::vector<WindowFeature> features;

  int keyframes() const { return static_cast<int>(times_ns.size()); }
  double ElapsedS(int keyframe) const;
  /// Each keyframe's orientation in the first one's frame, from the gyroscope alone.
  std::vector<Eigen::Matrix3d> Orientations(const Eigen::Vector3d& gyro_bias_radps) const;
};

MotionWindow MakeMotionWindow(std::span<const TrackedFrame> frames,
                              std::span<const ImuSample> imu_log, const Rig& rig,
                              const EstimatorOptions& options);

/// The window as the images and the gyroscope show it, in the first keyframe's orientation. With
/// one camera the unit of length is arbitrary.
struct VisualStructure {
  Eigen::Vector3d gyro_bias_radps;
  std::vector<Pose> poses;  ///< The IMU's orientation, and the first camera's centre.
  double inlier_share = 0;  ///< Of the observations.

  std::vector<Ray> RaysOf(const MotionWindow& window, const WindowFeature& feature) const;
};

}  // namespace rivio

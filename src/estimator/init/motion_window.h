#pragma once

#include <span>
#include <vector>

#include "estimator/imu/propagation.h"
#include "rivio/estimator/options.h"

namespace rivio {

/// A feature in one camera of one keyframe.
struct WindowObservation {
  int keyframe = 0;
  int camera = 0;
  Eigen::Vector3d ray_i;  ///< Of unit length, in the IMU frame.
};

/// The data of a moving start: a few keyframes, and the features that several of them see.
struct MotionWindow {
  Rig rig;  ///< With the noise that the filter will assume.
  double ray_sigma_rad = 0;
  double inlier_sigmas = 0;  ///< How far off a observation may be and still count as agreeing.
  std::vector<int64_t> times_ns;
  std::vector<std::vector<ImuSample>> readings;  ///< From each keyframe to the next.
  std::vector<std::vector<WindowObservation>> features;

  int keyframes() const { return static_cast<int>(times_ns.size()); }
  double ElapsedS(int keyframe) const;

  /// The state at each keyframe that the IMU alone gives, from `first` on.
  std::vector<NavState> DeadReckon(const NavState& first) const;

  /// The origin of the observation's camera, given the state of each keyframe.
  Eigen::Vector3d CameraCentre(const WindowObservation& observation,
                               std::span<const NavState> states) const;
};

MotionWindow MakeMotionWindow(std::span<const TrackedFrame> frames,
                              std::span<const ImuSample> imu_log, const Rig& rig,
                              const EstimatorOptions& options);

}  // namespace rivio

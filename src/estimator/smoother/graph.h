#pragma once

#include <array>
#include <vector>

#include "rivio/geometry/nav_state.h"
#include "rivio/geometry/rig.h"

namespace rivio::smoother {

struct Keyframe {
  int64_t frame_ns = 0;  ///< The stamp of its images.
  int64_t t_ns = 0;      ///< Of `state`. It is kept near the time of exposure.
  NavState state;
  bool stationary = false;
  /// The motion just before and after `t_ns`, which carries the pose to each row's exposure.
  std::array<Eigen::Vector3d, 2> rates_radps = {Eigen::Vector3d::Zero(), Eigen::Vector3d::Zero()};
  Eigen::Vector3d v_i_mps = Eigen::Vector3d::Zero();
  /// Of the world error of the orientation, by the solver's rotation vector.
  Eigen::Matrix3d d_rotation = Eigen::Matrix3d::Identity();
};

struct Measurement {
  int keyframe = 0;
  int camera = 0;
  Eigen::Vector2f pixel;
  /// The index of the landmark's measurement whose error this one partly repeats, or -1.
  int predecessor = -1;
  int loop = -1;     ///< The index of the loop that found it, if it is not from a track.
  float weight = 1;  ///< On its error. It is larger for the mean of several frames.
};

/// A point that moves with the first keyframe that sees it.
struct Landmark {
  int64_t track_id = 0;
  std::vector<Measurement> measurements;
  Pose T_i_a;                                             ///< Its frame, on that keyframe's IMU.
  Eigen::Vector3d coordinates = Eigen::Vector3d::Zero();  ///< x/z, y/z and 1/z.
  double sigma_px = 1;  ///< Of what is new in each measurement's error.
  /// Set where the parallax is too small to show the depth: the inverse depth of its neighbours.
  double assumed_per_m = 0;
  double depth_sigma_share = 1;
  /// The inverse depth that goes with the keyframes' `v_i_mps`. Both stay fixed during a solve, or
  /// their product would seem to measure the scale.
  double held_per_m = 0;
  /// Of the inverse depth, by the number that the solver varies in its place.
  double d_inverse_depth = 1;
  bool rejected = true;  ///< Also until it is triangulated.

  int anchor() const { return measurements.front().keyframe; }
  bool HasKnownDepth() const { return !rejected && assumed_per_m == 0 && coordinates.z() > 0; }
};

/// Landmarks of an earlier keyframe that were found again in a later one.
struct Loop {
  int earlier = 0;
  int later = 0;
  int matches = 0;
  double sigma_px = 0;
  bool dropped = false;
};

/// All that the smoother estimates, with the measurements of the cameras.
struct Graph {
  Rig rig;
  double time_offset_s = 0;  ///< As in CalibrationEstimate.
  std::vector<Keyframe> keyframes;
  std::vector<Landmark> landmarks;  ///< In the order of their anchors.
  std::vector<Loop> loops;
  /// The share of a measurement's error that its successor repeats.
  double track_autocorrelation = 0;
  double typical_sigma_px = 1;
  /// On the information of every reprojection, for the errors that tracks share.
  double track_weight = 1;
  /// What the residuals call for on the assumed noise densities. None goes below the stated one.
  double gyro_noise_factor = 1;
  double accel_noise_factor = 1;
  /// Set once the calibration is a solve's own. The prior then gives way where that lies far off.
  bool doubts_calibration = false;
  bool scale_is_firm = false;  ///< Set once a solve has shown it.

  Pose CameraPose(int keyframe, int camera) const {
    return keyframes[keyframe].state.T_w_i * rig.cameras[camera].T_i_c;
  }
  /// Its inverse depth must be positive.
  Eigen::Vector3d PointOf(const Landmark& landmark) const {
    const Eigen::Vector3d& x = landmark.coordinates;
    return keyframes[landmark.anchor()].state.T_w_i *
           (landmark.T_i_a * Eigen::Vector3d(x.x() / x.z(), x.y() / x.z(), 1 / x.z()));
  }
};

}  // namespace rivio::smoother

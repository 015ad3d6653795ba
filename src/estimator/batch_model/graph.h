#pragma once

#include <array>
#include <stdexcept>
#include <vector>

#include "estimator/batch_model/clock_knots.h"
#include "estimator/batch_model/lens_shapes.h"
#include "estimator/exposure_motion.h"
#include "rivio/geometry/calibration.h"

namespace rivio::batch {

/// The measurements leave something undetermined, or give numbers that are not finite.
struct NoSolution : std::runtime_error {
  using std::runtime_error::runtime_error;
};

struct Keyframe {
  int64_t frame_ns = 0;  ///< The stamp of its images.
  int64_t t_ns = 0;      ///< Of `state`. It is kept near the time of exposure.
  NavState state;
  bool stationary = false;
  ExposureMotion motion = {};  ///< It carries the pose to each row's exposure.
  /// It begins a part of the graph, which shares nothing but the rig with the part before.
  bool follows_gap = false;
};

/// Holds a keyframe near a state. The sigmas are of its world error, and may be infinite.
struct StatePrior {
  int keyframe = 0;
  NavState mean;
  Vector15d sigmas = Vector15d::Constant(INFINITY);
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

/// All that the batch model estimates, with the measurements of the cameras.
struct Graph {
  Rig rig;
  /// What each camera's lens does beyond its model: the shapes, times their weights.
  std::array<LensShapes, kMaxCameras> lens_shapes;
  Eigen::Matrix<double, LensShapes::kCount, kMaxCameras> lens_shapes_px =
      decltype(lens_shapes_px)::Zero();
  ClockKnots clock;
  ImuIntrinsics imu_intrinsics;  ///< On top of those that the log has had applied.
  std::vector<Keyframe> keyframes;
  std::vector<StatePrior> priors;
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
  /// The accelerometer has no say yet. With one camera, the depths then hold the unit of length.
  bool is_scale_free = false;
  bool scale_is_firm = false;  ///< Set once a solve has shown it.

  bool HasImuAfter(int keyframe) const {
    return keyframe + 1 < std::ssize(keyframes) && !keyframes[keyframe + 1].follows_gap;
  }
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

/// Where each part of one camera's error begins. The first is its orientation, as a world error in
/// the IMU's frame.
inline constexpr int kMountPosition = 3;
inline constexpr int kIntrinsics = 6;
inline constexpr int kReadoutRow = 14;
inline constexpr int kShapes = 15;
inline constexpr int kCameraErrorSize = kShapes + LensShapes::kCount;
/// The gyroscope's matrix row by row, and then the lower triangle of the accelerometer's, whose
/// axes define the IMU's frame.
inline constexpr int kFirstAccelEntry = 9;
inline constexpr int kImuErrorSize = 15;

/// The rows of the rig's error: each camera's, the IMU's, and one for each knot of the clock.
struct RigRows {
  explicit RigRows(const Graph& graph)
      : imu(kCameraErrorSize * static_cast<int>(graph.rig.cameras.size())),
        clock(imu + kImuErrorSize),
        size(clock + static_cast<int>(graph.clock.stamps_ns.size())) {}

  int imu;
  int clock;
  int size;
};

}  // namespace rivio::batch

#pragma once

#include <cmath>
#include <optional>
#include <span>
#include <vector>

#include "geometry/two_view/relative_rotation.h"
#include "rivio/calibration/rotation_verdict.h"
#include "rivio/geometry/camera.h"
#include "rivio/geometry/measurements.h"

namespace rivio {

/// The mean angular rate that a camera's images show between two instants, in its own frame.
struct ImageTurn {
  int64_t from_ns = 0;
  int64_t to_ns = 0;
  Eigen::Vector3d rate_radps;
};

/// Gathers one camera's turns from its tracks.
class ImageTurnMeter {
 public:
  explicit ImageTurnMeter(Camera model) : model_(std::move(model)) {}

  void Add(const TrackedFrame& frame, int camera);
  const std::vector<ImageTurn>& turns() const { return turns_; }

 private:
  Camera model_;
  int64_t last_ns_ = 0;
  std::vector<std::pair<int64_t, Eigen::Vector3d>> last_rays_;  ///< Sorted by track.
  std::vector<ImageTurn> turns_;
};

struct RotationFit {
  RotationCheck check;
  Eigen::Matrix3d R_i_c = Eigen::Matrix3d::Identity();  ///< The extrinsic rotation that fits best.
  bool shift_is_clear = false;
  /// The share of the gyroscope's quick turns that the images follow.
  /// Not a number if there are too few to tell.
  double quick_turn_share = NAN;

  bool correlates() const {
    return check.verdict != RotationVerdict::kInconclusive &&
           check.verdict != RotationVerdict::kUnrelated;
  }
  /// A wrong focal length or unit changes quick turns and slow ones alike.
  bool seems_stabilised() const {
    return check.correlation > 0.5 && quick_turn_share * check.gyro_scale < 0.5;
  }
};

RotationFit FitRotations(std::span<const ImageTurn> turns, std::span<const ImuSample> imu,
                         const Eigen::Matrix3d& R_i_c);

/// What the gyroscope reads beyond the turns, as a median. Zero without any.
Eigen::Vector3d GyroBiasOf(std::span<const ImageTurn> turns, std::span<const ImuSample> imu,
                           const Eigen::Matrix3d& R_i_c, double time_shift_s);

}  // namespace rivio

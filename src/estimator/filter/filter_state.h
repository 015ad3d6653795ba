#pragma once

#include <memory>
#include <stdexcept>
#include <vector>

#include "estimator/filter/algebra/covariance.h"
#include "estimator/filter/landmark.h"
#include "rivio/estimator/filter.h"

namespace rivio {

/// Thrown where the filter cannot go on. The message is the reason, for the user.
class FilterDiverged : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A past pose of the IMU.
struct Clone {
  Pose T_w_i;
  Pose first_T_w_i;
};

/// Where each part of the error vector begins; kAbsent for what is not estimated.
/// The order is IMU state, time offset, cameras, clones, landmarks.
struct StateLayout {
  static constexpr int kAbsent = -1;

  int time_offset = kAbsent;
  std::array<int, kMaxCameras> extrinsics{kAbsent, kAbsent};
  std::array<int, kMaxCameras> intrinsics{kAbsent, kAbsent};  ///< fx, fy, cx, cy.
  std::array<int, kMaxCameras> distortion{kAbsent, kAbsent};
  int clones = 0;
  int landmarks = 0;

  int OfClone(int slot) const { return clones + 6 * slot; }
  int OfLandmark(size_t index) const { return landmarks + 3 * static_cast<int>(index); }
};

/// The mean and the covariance, and every operation that must keep the two in step.
/// Clones live in fixed slots, so that marginalising one moves no memory.
class FilterState {
 public:
  FilterState(std::shared_ptr<const ErrorModel> model, Rig rig, const EstimatorOptions& options,
              int max_landmarks, const FilterStart& start);

  const ErrorModel& model() const { return *model_; }
  const StateLayout& layout() const { return layout_; }
  const Covariance& covariance() const { return covariance_; }
  const NavState& nav() const { return nav_; }
  const Rig& rig() const { return rig_; }
  double time_offset_s() const { return time_offset_s_; }
  const Clone& clone(int slot) const { return clones_[slot]; }
  /// The slots in use, oldest first.
  const std::vector<int>& window() const { return window_; }
  const std::vector<Landmark>& landmarks() const { return landmarks_; }
  bool has_room_for_landmark() const { return landmarks_.size() < max_landmarks_; }
  Landmark& landmark(size_t index) { return landmarks_[index]; }

  /// While held, measurements take the lenses' distortion as exact, and so do not correct it.
  void HoldDistortion(bool hold) { holds_distortion_ = hold; }
  bool holds_distortion() const { return holds_distortion_; }

  void Propagate(std::span<const ImuSample> readings, const ImuNoise& noise);

  /// Clones the present pose, as that of an image whose time is as uncertain as the time offset.
  void AddClone(const Eigen::Vector3d& gyro_radps);
  void RemoveClone(int slot);

  /// The landmark's error is `jacobian * e + n`, where n has the covariance `noise`.
  void AddLandmark(const Landmark& landmark, const SparseRows& jacobian,
                   const Eigen::Matrix3d& noise);
  void ReplaceLandmark(size_t index, const Landmark& landmark, const SparseRows& jacobian);
  /// The last landmark takes its place.
  void RemoveLandmark(size_t index);

  void Update(const MeasurementBatch& batch);

  /// The derivative of the velocity in the IMU frame by the first nine entries of the error.
  Eigen::Matrix<double, 3, 9> BodyVelocityJacobian() const;

  /// The estimate for `t_ns`, which lies `ahead_s` after the state's own time: a few milliseconds.
  StateEstimate Estimate(int64_t t_ns, double ahead_s, const Eigen::Vector3d& gyro_radps) const;
  CalibrationEstimate Calibration() const;

  void WatchUnobservableDirections();

 private:
  void Retract(const Eigen::Map<const Eigen::VectorXd>& error);
  void KeepOriginNear();
  void CoupleWorldLandmarks(double sign);
  Vector6d WorldTwist(const Eigen::Vector3d& gyro_radps) const;

  std::shared_ptr<const ErrorModel> model_;
  Rig rig_;
  StateLayout layout_;
  size_t max_landmarks_;
  Covariance covariance_;
  /// Positions here are relative to this point of the user's world frame.
  Eigen::Vector3d origin_m_ = Eigen::Vector3d::Zero();
  NavState nav_;
  NavState first_nav_;
  double time_offset_s_ = 0;
  bool holds_distortion_ = false;
  std::vector<Clone> clones_;
  std::vector<int> window_;
  std::vector<Landmark> landmarks_;
  SparseRows jacobian_;
};

}  // namespace rivio

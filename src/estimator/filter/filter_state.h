#pragma once

#include <memory>
#include <stdexcept>
#include <utility>
#include <vector>

#include "estimator/exposure_motion.h"
#include "estimator/filter/algebra/covariance.h"
#include "estimator/filter/landmark.h"
#include "estimator/filter/state_layout.h"
#include "rivio/estimator/filter.h"
#include "rivio/geometry/so3.h"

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
  ExposureMotion motion = {};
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
  bool is_stereo_pair() const { return is_stereo_pair_; }
  double time_offset_s() const { return time_offset_s_; }
  const Clone& clone(int slot) const { return clones_[slot]; }
  /// The slots in use, oldest first.
  const std::vector<int>& window() const { return window_; }
  const std::vector<Landmark>& landmarks() const { return landmarks_; }
  bool has_room_for_landmarks(size_t count) const {
    return landmarks_.size() + count <= max_landmarks_;
  }
  bool awaits_first_landmark() const { return landmarks_added_ == 0 && max_landmarks_ > 0; }
  LandmarkHistory& history(size_t landmark) { return landmarks_[landmark].history; }

  /// While held, measurements take the lenses' distortion as exact, and so do not correct it.
  void HoldDistortion(bool hold) { holds_distortion_ = hold; }
  bool holds_distortion() const { return holds_distortion_; }

  /// A stereo pair's vergence is exact until this is called. Later calls do nothing.
  void FreeVergence();
  /// Whether the pair has turned against itself, about the other axes, by more than it should.
  bool PairHasTurned() const;

  void Propagate(std::span<const ImuSample> readings, const ImuNoise& noise);

  /// Clones the present pose, as that of an image whose time is as uncertain as the time offset.
  /// The paper clones the camera's pose, which is equivalent but would need a clone for each
  /// camera.
  void AddClone(const Eigen::Vector3d& gyro_radps, const ExposureMotion& motion = {});
  void RemoveClone(int slot);

  /// The landmark's error is `jacobian * e + n`, where n has the covariance `noise`.
  void AddLandmark(const Landmark& landmark, const SparseRows& jacobian,
                   const Eigen::Matrix3d& noise);
  void ReplaceLandmark(size_t index, const Landmark& landmark, const SparseRows& jacobian);
  /// The last landmark takes its place.
  void RemoveLandmark(size_t index);

  /// Adds one error, of these sigmas on each axis, to the present pose and to its clone.
  void AddPoseJump(double rotation_rad, double position_m);
  void AddNoiseAlong(const SparseRows& direction) { covariance_.AddNoiseAlong(direction); }

  void Update(const MeasurementBatch& batch);
  /// Moves the mean by a share of what Update would, so that the same measurements can be
  /// linearised again there. An Update must follow before the next propagation.
  void Relinearise(const MeasurementBatch& batch, double share);

  /// The derivatives of a clone's rotation and position as the newest clone sees them.
  void RelativePoseJacobian(int slot, SparseRows& jacobian) const;
  /// The sigma of the unit of length, over that unit, as the speed or the landmarks' depths show
  /// it.
  double ScaleSigma() const;
  double SpeedSigmaMps() const;
  /// Of the world error of the IMU's state.
  Matrix15d NavCovariance() const;
  /// The sum of the corrections to the IMU's error since the last call.
  Vector15d TakeCorrection() { return std::exchange(correction_, Vector15d::Zero()); }

  /// The derivative of the velocity in the IMU frame by the first nine entries of the error.
  Eigen::Matrix<double, 3, 9> BodyVelocityJacobian() const;

  /// The estimate for `t_ns`, which lies `ahead_s` after the state's own time: a few milliseconds.
  StateEstimate Estimate(int64_t t_ns, double ahead_s, const Eigen::Vector3d& gyro_radps) const;
  CalibrationEstimate Calibration() const;

  void WatchUnobservableDirections();

 private:
  void Retract(const std::optional<Eigen::Map<const Eigen::VectorXd>>& correction);
  /// The derivative of the scene's log scale. False where there is nothing to measure it by.
  bool MeasureScale(SparseRows& row) const;
  void CarryScaleUncertainty(const Eigen::Map<const Eigen::VectorXd>& error);
  void KeepOriginNear();
  void CoupleWorldLandmarks(double sign);
  Vector6d WorldTwist(const Eigen::Vector3d& gyro_radps) const;

  std::shared_ptr<const ErrorModel> model_;
  Rig rig_;
  bool is_stereo_pair_;
  StateLayout layout_;
  size_t max_landmarks_;
  Covariance covariance_;
  /// Positions here are relative to this point of the user's world frame.
  Eigen::Vector3d origin_m_ = Eigen::Vector3d::Zero();
  NavState nav_;
  NavState first_nav_;
  Eigen::Vector3d accel_w_mps2_ = Eigen::Vector3d::Zero();  ///< Over the last step.
  double time_offset_s_ = 0;
  bool holds_distortion_ = false;
  double held_vergence_sigma_rad_ = 0;
  Eigen::Matrix3d given_R_c0_c1_ = Eigen::Matrix3d::Identity();
  int64_t landmarks_added_ = 0;
  std::vector<Clone> clones_;
  std::vector<int> window_;
  std::vector<Landmark> landmarks_;
  SparseRows jacobian_;
  SparseRows scale_row_;
  Vector15d correction_ = Vector15d::Zero();
};

}  // namespace rivio

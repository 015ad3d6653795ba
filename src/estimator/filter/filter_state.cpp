#include "estimator/filter/filter_state.h"

#include <Eigen/LU>
#include <algorithm>
#include <utility>

#include "common/time.h"
#include "estimator/imu/propagation.h"
#include "geometry/cameras/common_view.h"
#include "geometry/cameras/lens.h"
#include "geometry/linear_solvers.h"
#include "rivio/geometry/so3.h"

namespace rivio {
namespace {

/// Invariant Jacobians grow with the distance from the origin, and so does their rounding error.
constexpr double kFarFromOriginM = 100;

Eigen::Matrix3d PairRotation(const Rig& rig) {
  return rig.cameras.front().T_i_c.R.transpose() * rig.cameras.back().T_i_c.R;
}

Matrix9d FromWorldError(const ErrorModel& model, const NavState& state) {
  return Inverse(model.ToWorldError(state));
}

/// ToWorldError, with the biases.
Matrix15d WholeToWorldError(const ErrorModel& model, const NavState& state) {
  Matrix15d to_world = Matrix15d::Zero();
  to_world.topLeftCorner<9, 9>() = model.ToWorldError(state);
  to_world.bottomRightCorner<6, 6>() = model.BiasesToWorldError(state);
  return to_world;
}

/// How the error of `state` changes when the origin moves so that it becomes `moved`.
Matrix15d ErrorChange(const ErrorModel& model, const NavState& state, const NavState& moved) {
  return Inverse(WholeToWorldError(model, moved)).lazyProduct(WholeToWorldError(model, state));
}

}  // namespace

FilterState::FilterState(std::shared_ptr<const ErrorModel> model, Rig rig,
                         const EstimatorOptions& options, int max_landmarks,
                         const FilterStart& start)
    : model_(std::move(model)),
      rig_(std::move(rig)),
      is_stereo_pair_(IsStereoPair(rig_)),
      layout_(MakeLayout(options, rig_)),
      max_landmarks_(max_landmarks),
      covariance_(layout_.OfLandmark(max_landmarks)),
      nav_(start.state),
      clones_(options.window_poses) {
  if (nav_.T_w_i.p.norm() > kFarFromOriginM) std::swap(origin_m_, nav_.T_w_i.p);
  first_nav_ = nav_;
  covariance_.Resize(layout_.landmarks);
  covariance_.Reset(0, start.covariance);
  jacobian_.Reset(kNavErrorSize);
  jacobian_.Add(0, Inverse(WholeToWorldError(*model_, nav_)));
  covariance_.Assign(0, jacobian_);
  held_vergence_sigma_rad_ = SetCalibrationPriors(layout_, rig_, options, covariance_);
  given_R_c0_c1_ = PairRotation(rig_);
}

void FilterState::FreeVergence() {
  const double sigma_rad = std::exchange(held_vergence_sigma_rad_, 0);
  if (sigma_rad == 0) return;
  jacobian_.Reset(1);
  jacobian_.Add(layout_.extrinsics[1], sigma_rad * VergenceAxis(rig_).transpose());
  covariance_.AddNoiseAlong(jacobian_);
}

bool FilterState::PairHasTurned() const {
  return LogSo3(given_R_c0_c1_.transpose() * PairRotation(rig_)).norm() > held_vergence_sigma_rad_;
}

void FilterState::Propagate(std::span<const ImuSample> readings, const ImuNoise& noise) {
  if (readings.size() < 2) return;
  KeepOriginNear();
  Propagation step = rivio::Propagate(*model_, nav_, readings, noise);
  const double dt_s = ToSeconds(readings.back().t_ns - readings.front().t_ns);
  model_->AdjustTransition(first_nav_, step.state, dt_s, step.transition);
  const ErrorStep own = InModelError(*model_, nav_, step);

  // A landmark does not move, so its world error is what stays constant over the step.
  CoupleWorldLandmarks(+1);
  jacobian_.Reset(kNavErrorSize);
  jacobian_.Add(0, own.transition);
  covariance_.Assign(0, jacobian_, own.noise);
  CoupleWorldLandmarks(-1);
  accel_w_mps2_ = (step.state.v_w_mps - nav_.v_w_mps) / std::max(dt_s, 1e-9);
  first_nav_ = nav_ = step.state;
}

/// With +1, turns the errors of world landmarks into world errors; with -1, back.
void FilterState::CoupleWorldLandmarks(double sign) {
  for (size_t i = 0; i < landmarks_.size(); ++i) {
    if (landmarks_[i].anchor) continue;
    const Eigen::Matrix3d coupling = model_->PointCoupling(landmarks_[i].coordinates);
    if (coupling.isZero(0)) continue;
    jacobian_.Reset(3);
    jacobian_.Add(layout_.OfLandmark(i), Eigen::Matrix3d::Identity());
    jacobian_.Add(kRotationError, sign * coupling);
    covariance_.Assign(layout_.OfLandmark(i), jacobian_);
  }
}

/// Moving the origin is a deterministic unobservable transformation, so it changes no estimate.
void FilterState::KeepOriginNear() {
  if (!(nav_.T_w_i.p.norm() > kFarFromOriginM)) return;
  const Pose T_new_old{Eigen::Matrix3d::Identity(), -nav_.T_w_i.p};
  origin_m_ -= T_new_old.p;
  CoupleWorldLandmarks(+1);
  jacobian_.Reset(kNavErrorSize);
  jacobian_.Add(0, ErrorChange(*model_, nav_, Transformed(T_new_old, nav_)));
  covariance_.Assign(0, jacobian_);
  nav_ = Transformed(T_new_old, nav_);
  first_nav_ = Transformed(T_new_old, first_nav_);
  for (const int slot : window_) {
    const Clone old = clones_[slot];
    clones_[slot] = {T_new_old * old.T_w_i, T_new_old * old.first_T_w_i, old.motion};
    jacobian_.Reset(6);
    jacobian_.Add(layout_.OfClone(slot),
                  ErrorChange(*model_, {old.T_w_i}, {clones_[slot].T_w_i}).topLeftCorner<6, 6>());
    covariance_.Assign(layout_.OfClone(slot), jacobian_);
  }
  for (Landmark& landmark : landmarks_) {
    if (!landmark.anchor) landmark.coordinates += T_new_old.p;
  }
  CoupleWorldLandmarks(-1);
}

Vector6d FilterState::WorldTwist(const Eigen::Vector3d& gyro_radps) const {
  Vector6d twist;
  twist << nav_.T_w_i.R * (gyro_radps - nav_.gyro_bias_radps), nav_.v_w_mps;
  return twist;
}

void FilterState::AddClone(const Eigen::Vector3d& gyro_radps, const ExposureMotion& motion) {
  int slot = 0;
  while (std::ranges::count(window_, slot) > 0) ++slot;
  window_.push_back(slot);
  clones_.at(slot) = {nav_.T_w_i, first_nav_.T_w_i, motion};
  jacobian_.Reset(6);
  jacobian_.Add(0, Matrix6d::Identity());
  if (layout_.time_offset != StateLayout::kAbsent) {
    jacobian_.Add(layout_.time_offset,
                  FromWorldError(*model_, nav_).topLeftCorner<6, 6>() * WorldTwist(gyro_radps));
  }
  covariance_.Assign(layout_.OfClone(slot), jacobian_);
}

void FilterState::RemoveClone(int slot) {
  std::erase(window_, slot);
  covariance_.Reset(layout_.OfClone(slot), Matrix6d::Zero().eval());
}

void FilterState::AddLandmark(const Landmark& landmark, const SparseRows& jacobian,
                              const Eigen::Matrix3d& noise) {
  constexpr int64_t kSampledStride = 4;
  landmarks_.push_back(landmark);
  landmarks_.back().history.is_sampled = landmarks_added_++ % kSampledStride == 0;
  covariance_.Resize(layout_.OfLandmark(landmarks_.size()));
  covariance_.Assign(layout_.OfLandmark(landmarks_.size() - 1), jacobian, noise);
}

void FilterState::ReplaceLandmark(size_t index, const Landmark& landmark,
                                  const SparseRows& jacobian) {
  landmarks_[index] = landmark;
  covariance_.Assign(layout_.OfLandmark(index), jacobian);
}

void FilterState::RemoveLandmark(size_t index) {
  const int last = layout_.OfLandmark(landmarks_.size() - 1);
  jacobian_.Reset(3);
  jacobian_.Add(last, Eigen::Matrix3d::Identity());
  ReplaceLandmark(index, landmarks_.back(), jacobian_);
  landmarks_.pop_back();
  covariance_.Resize(last);
}

void FilterState::AddPoseJump(double rotation_rad, double position_m) {
  const Matrix9d from_world = FromWorldError(*model_, nav_);
  for (int axis = 0; axis < 6; ++axis) {
    const Vector9d error =
        (axis < kPositionError ? rotation_rad : position_m) * from_world.col(axis);
    jacobian_.Reset(1);
    jacobian_.Add(0, error.transpose());
    jacobian_.Add(layout_.OfClone(window_.back()), error.head<6>().transpose());
    covariance_.AddNoiseAlong(jacobian_);
  }
}

void FilterState::Update(const MeasurementBatch& batch) {
  if (batch.rows() > 0 || covariance_.has_prior_mean()) Retract(covariance_.Update(batch));
}

void FilterState::Relinearise(const MeasurementBatch& batch, double share) {
  Retract(covariance_.Relinearise(batch, share));
}

void FilterState::Retract(const std::optional<Eigen::Map<const Eigen::VectorXd>>& correction) {
  if (!correction) throw FilterDiverged("its covariance is no longer positive definite");
  const Eigen::Map<const Eigen::VectorXd>& error = *correction;
  if (!error.allFinite()) throw FilterDiverged("its correction is not a finite number");
  correction_ += error.head<kNavErrorSize>();
  CarryScaleUncertainty(error);
  nav_ = model_->Retract(nav_, error.head<kNavErrorSize>());
  if (layout_.time_offset != StateLayout::kAbsent) time_offset_s_ += error[layout_.time_offset];
  for (size_t i = 0; i < rig_.cameras.size(); ++i) {
    RigCamera& camera = rig_.cameras[i];
    if (const int first = layout_.extrinsics[i]; first != StateLayout::kAbsent) {
      camera.T_i_c.R = ExpSo3(error.segment<3>(first)) * camera.T_i_c.R;
      camera.T_i_c.p += error.segment<3>(first + 3);
    }
    if (const int first = layout_.intrinsics[i]; first != StateLayout::kAbsent) {
      camera.model.intrinsics.head<4>() += error.segment<4>(first);
    }
    if (const int first = layout_.distortion[i]; first != StateLayout::kAbsent) {
      camera.model.intrinsics.segment<4>(kFirstCoefficient) += error.segment<4>(first);
    }
    if (layout_.readout[i] != StateLayout::kAbsent) camera.readout_s += error[layout_.readout[i]];
  }
  Vector15d pose_error = Vector15d::Zero();
  for (const int slot : window_) {
    pose_error.head<6>() = error.segment<6>(layout_.OfClone(slot));
    clones_[slot].T_w_i = model_->Retract({clones_[slot].T_w_i}, pose_error).T_w_i;
  }
  for (size_t i = 0; i < landmarks_.size(); ++i) {
    Eigen::Vector3d& coordinates = landmarks_[i].coordinates;
    const Eigen::Vector3d change = error.segment<3>(layout_.OfLandmark(i));
    coordinates = landmarks_[i].anchor
                      ? Eigen::Vector3d(coordinates + change)
                      : model_->RetractPoint(coordinates, change, error.segment<3>(kRotationError));
  }
}

bool FilterState::MeasureScale(SparseRows& row) const {
  constexpr size_t kFewestLandmarks = 5;
  if (landmarks_.size() < kFewestLandmarks || !landmarks_.front().anchor) return false;
  const Eigen::Matrix<double, 1, 1> share(1 / static_cast<double>(landmarks_.size()));
  row.Reset(1);
  for (size_t i = 0; i < landmarks_.size(); ++i) row.Add(layout_.OfLandmark(i) + 2, share);
  return true;
}

/// A change of scale is the same error in every log depth, but in positions and velocity it is in
/// proportion to them. A correction of the scale therefore changes the direction that no camera can
/// see, and the covariance must follow, or the next image would seem to measure the scale.
void FilterState::CarryScaleUncertainty(const Eigen::Map<const Eigen::VectorXd>& error) {
  if (!MeasureScale(scale_row_)) return;
  double growth = 0;
  for (int k = 0; k < std::ssize(scale_row_.columns()); ++k) {
    growth += scale_row_.values()(0, k) * error[scale_row_.columns()[k]];
  }
  jacobian_.Reset(1);
  const auto add = [&](int first, const Pose& T_w_i, int part, const Eigen::Vector3d& length) {
    const Eigen::Matrix3d to_world = model_->ToWorldError({T_w_i}).block<3, 3>(part, part);
    jacobian_.Add(first + part, (to_world.inverse() * (growth * length)).transpose());
  };
  add(0, nav_.T_w_i, kVelocityError, nav_.v_w_mps);
  for (const int slot : window_) {
    const Pose& T_w_i = clones_[slot].T_w_i;
    add(layout_.OfClone(slot), T_w_i, kPositionError, T_w_i.p - nav_.T_w_i.p);
  }
  covariance_.Shear(jacobian_, scale_row_);
}

/// Taken before this frame's updates, where every model agrees on the direction of a yaw.
Eigen::Matrix<double, 3, 9> FilterState::BodyVelocityJacobian() const {
  const Eigen::Matrix3d R_i_w = first_nav_.T_w_i.R.transpose();
  Eigen::Matrix<double, 3, 9> d_world_error;
  d_world_error << R_i_w * Skew(first_nav_.v_w_mps), Eigen::Matrix3d::Zero(), R_i_w;
  return d_world_error.lazyProduct(model_->ToWorldError(first_nav_));
}

void FilterState::RelativePoseJacobian(int slot, SparseRows& jacobian) const {
  // As in BodyVelocityJacobian, the first estimates keep it blind to a yaw.
  const Pose& from = clones_[window_.back()].first_T_w_i;
  const Pose& to = clones_[slot].first_T_w_i;
  Matrix6d d_from = -Matrix6d::Identity();
  d_from.bottomLeftCorner<3, 3>() = Skew(to.p - from.p);
  jacobian.Reset(6);
  jacobian.Add(layout_.OfClone(slot), model_->ToWorldError({to}).topLeftCorner<6, 6>());
  jacobian.Add(layout_.OfClone(window_.back()),
               d_from * model_->ToWorldError({from}).topLeftCorner<6, 6>());
}

double FilterState::ScaleSigma() const {
  const auto variance_of = [&](const SparseRows& row) {
    Eigen::Matrix<double, 1, 1> variance = decltype(variance)::Zero();
    covariance_.AddCross(row, row, variance);
    return variance[0];
  };
  const Eigen::Vector3d v_i_mps = nav_.T_w_i.R.transpose() * nav_.v_w_mps;
  SparseRows row;
  row.Reset(1);
  row.Add(0, (v_i_mps / (v_i_mps.squaredNorm() + 1e-12)).transpose() * BodyVelocityJacobian());
  double variance = v_i_mps.norm() > 1e-3 ? variance_of(row) : 1;
  if (MeasureScale(row)) variance = std::min(variance, variance_of(row));
  return std::sqrt(std::clamp(variance, 0.0, 1.0));
}

double FilterState::SpeedSigmaMps() const {
  SparseRows rows;
  rows.Reset(3);
  rows.Add(0, BodyVelocityJacobian());
  Eigen::Matrix3d covariance = Eigen::Matrix3d::Zero();
  covariance_.AddCross(rows, rows, covariance);
  return std::sqrt(covariance.trace());
}

Matrix15d FilterState::NavCovariance() const {
  SparseRows to_world;
  to_world.Reset(kNavErrorSize);
  to_world.Add(0, WholeToWorldError(*model_, nav_));
  Matrix15d world = Matrix15d::Zero();
  covariance_.AddCross(to_world, to_world, world);
  return world;
}

StateEstimate FilterState::Estimate(int64_t t_ns, double ahead_s,
                                    const Eigen::Vector3d& gyro_radps) const {
  const Matrix6d to_world = model_->ToWorldError(nav_).topLeftCorner<6, 6>();
  const Vector6d motion = ahead_s * WorldTwist(gyro_radps);
  StateEstimate estimate{
      t_ns, nav_, to_world * covariance_.matrix().topLeftCorner<6, 6>() * to_world.transpose()};
  estimate.state.T_w_i = {ExpSo3(motion.head<3>()) * nav_.T_w_i.R,
                          origin_m_ + nav_.T_w_i.p + motion.tail<3>()};
  estimate.state.v_w_mps += ahead_s * accel_w_mps2_;
  return estimate;
}

CalibrationEstimate FilterState::Calibration() const {
  const auto sigmas = [&](int first, int count) -> Eigen::VectorXd {
    if (first == StateLayout::kAbsent) return Eigen::VectorXd::Zero(count);
    return covariance_.matrix().diagonal().segment(first, count).cwiseMax(0).cwiseSqrt();
  };
  CalibrationEstimate estimate{{}, time_offset_s_, sigmas(layout_.time_offset, 1)[0]};
  for (size_t i = 0; i < rig_.cameras.size(); ++i) {
    const Vector6d extrinsics = sigmas(layout_.extrinsics[i], 6);
    Eigen::Vector<double, Camera::kCalibrated> intrinsics;
    intrinsics << sigmas(layout_.intrinsics[i], 4), sigmas(layout_.distortion[i], 4);
    estimate.cameras.push_back({rig_.cameras[i], extrinsics.head<3>(), extrinsics.tail<3>(),
                                intrinsics, sigmas(layout_.readout[i], 1)[0]});
  }
  return estimate;
}

void FilterState::WatchUnobservableDirections() {
  covariance_.Watch(
      FromWorldError(*model_, nav_).lazyProduct(UnobservableDirections(nav_).topRows<9>()));
}

}  // namespace rivio

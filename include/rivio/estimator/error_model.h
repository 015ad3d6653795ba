#pragma once

#include "rivio/geometry/nav_state.h"

namespace rivio {

/// Where each part of the IMU state's error begins.
inline constexpr int kRotationError = 0;
inline constexpr int kPositionError = 3;
inline constexpr int kVelocityError = 6;
inline constexpr int kGyroBiasError = 9;
inline constexpr int kAccelBiasError = 12;
inline constexpr int kNavErrorSize = 15;

using Vector9d = Eigen::Matrix<double, 9, 1>;
using Matrix9d = Eigen::Matrix<double, 9, 9>;
using Vector15d = Eigen::Matrix<double, kNavErrorSize, 1>;
using Matrix15d = Eigen::Matrix<double, kNavErrorSize, kNavErrorSize>;

/// The rotation, position and velocity rows of a matrix that acts on the IMU state's error.
using MotionRows = Eigen::Matrix<double, 9, kNavErrorSize>;

/// `de/dt = F e + G (gyroscope noise, accelerometer noise)`. The biases enter by their world error,
/// which walks alike in every model, so their rows are left out.
struct ErrorDynamics {
  MotionRows F = MotionRows::Zero();
  Eigen::Matrix<double, 9, 6> G = Eigen::Matrix<double, 9, 6>::Zero();
};

/// Derivatives of a world point's coordinates in the IMU frame, `R^T (f - p)`.
struct SightingJacobians {
  Eigen::Matrix<double, 3, 6> d_pose;  ///< By the pose's error, with the point held still.
  Eigen::Matrix3d d_point;             ///< By the point's world coordinates.
};

/// All that differs between filters: a retraction, and the Jacobians that follow from it.
///
/// The "world error" is the neutral language between models: rotation `Exp(a) R`, and everything
/// else added. A clone's error is the first six entries of the IMU state's, so a model's pose must
/// not depend on the other entries.
class ErrorModel {
 public:
  virtual ~ErrorModel() = default;

  /// `state (+) error`.
  virtual NavState Retract(const NavState& state, const Vector15d& error) const = 0;

  /// `truth (-) estimate`, the inverse of Retract.
  virtual Vector15d Difference(const NavState& truth, const NavState& estimate) const = 0;

  /// The derivative of the world error by this model's error, for rotation, position and velocity.
  virtual Matrix9d ToWorldError(const NavState& state) const = 0;

  /// The readings have the estimated biases removed.
  virtual ErrorDynamics Dynamics(const NavState& state, const Eigen::Vector3d& gyro_radps,
                                 const Eigen::Vector3d& accel_mps2) const = 0;

  /// `first_T_w_i` is the pose as propagation first gave it, before any update.
  /// The default follows from ToWorldError at the current pose.
  virtual SightingJacobians Sighting(const Pose& T_w_i, const Pose& first_T_w_i,
                                     const Eigen::Vector3d& point_w) const;

  /// Lets a model edit the transition between two frames. `first_from` is the earlier state before
  /// its update.
  virtual void AdjustTransition(const NavState& /*first_from*/, const NavState& /*to*/,
                                double /*dt_s*/, MotionRows& /*transition*/) const {}

  /// The retraction of a landmark kept in world coordinates. The default adds `error`.
  virtual Eigen::Vector3d RetractPoint(const Eigen::Vector3d& point_w, const Eigen::Vector3d& error,
                                       const Eigen::Vector3d& imu_rotation_error) const;

  /// The derivative of RetractPoint by the IMU's rotation error. The default is zero.
  virtual Eigen::Matrix3d PointCoupling(const Eigen::Vector3d& point_w) const;

  /// The derivative of the biases' world error, which is `truth - estimate` in the IMU frame, by
  /// this model's last six entries. The default, the identity, is for biases that add.
  virtual Matrix6d BiasesToWorldError(const NavState& state) const;

  /// This model's own `truth (-) estimate`, in the coordinates of
  /// `StateEstimate::pose_covariance`. Together they give the filter's own NEES.
  Vector6d PoseError(const Pose& truth, const Pose& estimate) const;
};

}  // namespace rivio

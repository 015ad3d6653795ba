#include "estimator/filter/linearisation.h"

#include <Eigen/Geometry>

#include "estimator/calibration_priors.h"
#include "geometry/ray_frame.h"
#include "rivio/geometry/so3.h"

namespace rivio {
namespace {

bool CalibratesCameraPositions(const FilterState& state) {
  return state.rig().imu_noise.gyro_density <= kMaxCalibrationGyroDensity;
}

}  // namespace

std::optional<LinearisedPixel> LinearisePixel(const FilterState& state, int clone, int camera,
                                              const Eigen::Vector2d& pixel, double sigma_px,
                                              const Eigen::Vector3d& point_w,
                                              MeasurementBatch& batch) {
  const Clone& pose = state.clone(clone);
  const RigCamera& mounted = state.rig().cameras[camera];
  const int extrinsics = state.layout().extrinsics[camera];
  const int intrinsics = state.layout().intrinsics[camera];
  const int distortion =
      state.holds_distortion() ? StateLayout::kAbsent : state.layout().distortion[camera];
  const int readout = state.layout().readout[camera];
  // The motion during the delay is relative, so no yaw or shift of the world changes it.
  const double delay_s = mounted.RowDelayS(pixel.y());
  const Pose T_i_row = delay_s == 0 ? Pose() : pose.motion.Over(delay_s);
  const Eigen::Vector3d point_i = pose.T_w_i.R.transpose() * (point_w - pose.T_w_i.p);
  const Eigen::Vector3d point_row =
      delay_s == 0 ? point_i : Eigen::Vector3d(T_i_row.R.transpose() * (point_i - T_i_row.p));
  const Eigen::Vector3d offset_i = point_row - mounted.T_i_c.p;
  Camera::PointJacobian d_point_c;
  Camera::IntrinsicsJacobian d_intrinsics;
  const bool lens_is_fixed =
      intrinsics == StateLayout::kAbsent && distortion == StateLayout::kAbsent;
  const auto predicted = mounted.model.Project(mounted.T_i_c.R.transpose() * offset_i, &d_point_c,
                                               lens_is_fixed ? nullptr : &d_intrinsics);
  if (!predicted) return std::nullopt;

  const double weight = 1 / sigma_px;
  const Camera::PointJacobian d_point_row = weight * d_point_c * mounted.T_i_c.R.transpose();
  Camera::PointJacobian d_point_i = d_point_row * T_i_row.R.transpose();
  const Eigen::Vector2d d_shift = d_point_i * pose.motion.v_i_mps;
  // The clone's velocity is no state, but it grows with the scene. Held at so many metres a second,
  // the shift during the delay would seem to measure the point's distance, and so the scale.
  if (delay_s != 0) d_point_i -= (delay_s / point_i.squaredNorm()) * d_shift * point_i.transpose();
  const SightingJacobians jacobians = state.model().Sighting(pose.T_w_i, pose.first_T_w_i, point_w);
  SparseRows& jacobian = batch.Append(weight * (pixel - *predicted));
  // In the order of the state, which spares sorting them.
  if (extrinsics != StateLayout::kAbsent) {
    jacobian.Add(extrinsics, d_point_row * Skew(offset_i));
    if (CalibratesCameraPositions(state)) jacobian.Add(extrinsics + 3, -d_point_row);
  }
  if (intrinsics != StateLayout::kAbsent)
    jacobian.Add(intrinsics, weight * d_intrinsics.leftCols<4>());
  if (distortion != StateLayout::kAbsent)
    jacobian.Add(distortion, weight * d_intrinsics.rightCols<4>());
  if (readout != StateLayout::kAbsent) {
    const Eigen::Vector2d d_delay =
        d_point_row * point_row.cross(pose.motion.RateOver(delay_s)) - d_shift;
    jacobian.Add(readout, ((pixel.y() + 0.5) / mounted.model.height - 0.5) * d_delay);
  }
  jacobian.Add(state.layout().OfClone(clone), d_point_i * jacobians.d_pose);
  return LinearisedPixel{&jacobian, d_point_i * jacobians.d_point};
}

LinearisedPoint LinearisePoint(const FilterState& state, const Landmark& landmark) {
  LinearisedPoint point;
  if (!landmark.anchor) {
    point.point_w = landmark.coordinates;
    point.d_coordinates.setIdentity();
    point.d_pose << state.model().PointCoupling(point.point_w), Eigen::Matrix3d::Zero();
    return point;
  }
  const Anchor& anchor = *landmark.anchor;
  const Clone& pose = state.clone(anchor.clone);
  const double depth_m = std::exp(landmark.coordinates.z());
  const Eigen::Vector3d point_a = depth_m * landmark.coordinates.head<2>().homogeneous();
  Eigen::Matrix3d d_point_a = depth_m * Eigen::Matrix3d::Identity();
  d_point_a.col(2) = point_a;
  const Pose& T_i_c = state.rig().cameras.front().T_i_c;
  const Eigen::Matrix3d R_i_a = T_i_c.R * anchor.R_c_a;
  const Eigen::Vector3d offset_i = R_i_a * point_a;
  point.point_w = pose.T_w_i * (T_i_c.p + offset_i);

  // The anchor "sights" the point at known body coordinates. Solving that relation for the point
  // reuses the model's own Jacobians, with whatever care it takes over unobservable directions.
  const SightingJacobians jacobians =
      state.model().Sighting(pose.T_w_i, pose.first_T_w_i, point.point_w);
  const Eigen::Matrix3d d_point_i = jacobians.d_point.inverse();
  point.d_coordinates = d_point_i * R_i_a * d_point_a;
  point.pose_column = state.layout().OfClone(anchor.clone);
  point.d_pose = -d_point_i * jacobians.d_pose;
  point.extrinsics_column = state.layout().extrinsics.front();
  point.d_extrinsics << -d_point_i * Skew(offset_i), d_point_i;
  if (!CalibratesCameraPositions(state)) point.d_extrinsics.rightCols<3>().setZero();
  return point;
}

Landmark AnchoredLandmark(const FilterState& state, int64_t track_id, int clone,
                          const Eigen::Vector3d& point_w) {
  const Pose T_w_c = state.clone(clone).T_w_i * state.rig().cameras.front().T_i_c;
  const Eigen::Vector3d point_c = T_w_c.Inverse() * point_w;
  return {
      track_id, {0, 0, std::log(point_c.norm())}, Anchor{clone, FrameAlong(point_c.normalized())}};
}

}  // namespace rivio

#include "estimator/filter/state_layout.h"

#include <Eigen/Geometry>
#include <utility>

#include "estimator/calibration_priors.h"
#include "geometry/cameras/common_view.h"
#include "rivio/estimator/error_model.h"
#include "rivio/geometry/so3.h"

namespace rivio {

StateLayout MakeLayout(const EstimatorOptions& options, const Rig& rig) {
  const CalibrationPriors priors(options, rig);
  StateLayout layout;
  int next = kNavErrorSize;
  const auto reserve = [&](bool wanted, int size) {
    return wanted ? std::exchange(next, next + size) : StateLayout::kAbsent;
  };
  layout.time_offset = reserve(options.calibrate_time_offset, 1);
  for (size_t camera = 0; camera < rig.cameras.size(); ++camera) {
    layout.extrinsics.at(camera) = reserve(options.calibrate_extrinsics, 6);
    layout.intrinsics.at(camera) = reserve(options.calibrate_intrinsics, 4);
    layout.distortion.at(camera) =
        reserve(options.calibrate_distortion || options.calibrate_intrinsics, 4);
    layout.readout.at(camera) = reserve(priors.cameras[camera].readout_s > 0, 1);
  }
  layout.clones = next;
  layout.landmarks = layout.OfClone(options.window_poses);
  return layout;
}

Eigen::Vector3d VergenceAxis(const Rig& rig) {
  const Pose& first = rig.cameras[0].T_i_c;
  return (rig.cameras[1].T_i_c.p - first.p).cross(first.R.col(2)).normalized();
}

double SetCalibrationPriors(const StateLayout& layout, const Rig& rig,
                            const EstimatorOptions& options, Covariance& covariance) {
  const auto set = [&](int first, const Eigen::VectorXd& sigmas) {
    if (first == StateLayout::kAbsent) return;
    covariance.Reset(first, Eigen::MatrixXd(sigmas.cwiseAbs2().asDiagonal()));
  };
  const CalibrationPriors priors(options, rig);
  set(layout.time_offset, Eigen::VectorXd::Constant(1, priors.time_offset_s));
  Vector6d extrinsics;
  for (size_t i = 0; i < rig.cameras.size(); ++i) {
    const CalibrationPriors::OfCamera& camera = priors.cameras[i];
    extrinsics.head<3>().setConstant(i == 0 ? priors.rotation_rad : priors.second_rotation_rad);
    extrinsics.tail<3>().setConstant(i == 0 ? priors.position_m : priors.second_position_m);
    set(layout.extrinsics[i], extrinsics);
    set(layout.intrinsics[i],
        Eigen::Vector4d::Constant(camera.pinhole_focals * rig.cameras[i].model.focal_px()));
    set(layout.distortion[i], camera.distortion);
    set(layout.readout[i], Eigen::VectorXd::Constant(1, camera.readout_s));
  }
  if (!options.calibrate_extrinsics || !IsStereoPair(rig)) return 0;
  Matrix6d together = Matrix6d::Identity();
  together.bottomLeftCorner<3, 3>() = Skew(rig.cameras[0].T_i_c.p - rig.cameras[1].T_i_c.p);
  SparseRows jacobian;
  jacobian.Reset(6);
  jacobian.Add(layout.extrinsics[0], together);
  Matrix6d apart = extrinsics.cwiseAbs2().asDiagonal();
  const Eigen::Vector3d vergence = extrinsics[0] * VergenceAxis(rig);
  apart.topLeftCorner<3, 3>() -= vergence * vergence.transpose();
  covariance.Assign(layout.extrinsics[1], jacobian, apart);
  return extrinsics[0];
}

}  // namespace rivio

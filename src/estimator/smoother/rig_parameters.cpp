#include "estimator/smoother/rig_parameters.h"

#include <utility>

#include "estimator/calibration_priors.h"
#include "geometry/cameras/common_view.h"
#include "geometry/cameras/lens.h"
#include "rivio/geometry/so3.h"

namespace rivio::smoother {
namespace {

using CameraError = Eigen::Matrix<double, kCameraErrorSize, 1>;

/// Zero for what is taken as given.
CameraError PriorSigmas(const MountedCamera& camera, const EstimatorOptions& options) {
  CameraError sigmas = CameraError::Zero();
  if (options.calibrate_extrinsics) {
    sigmas.head<3>().setConstant(options.extrinsic_sigma_deg / kDegreesPerRadian);
    sigmas.segment<3>(kMountPosition).setConstant(options.extrinsic_sigma_m);
  }
  if (options.calibrate_intrinsics)
    sigmas.segment<4>(kIntrinsics).setConstant(kIntrinsicsSigmaFocals * camera.model.focal_px());
  if (options.calibrate_intrinsics || options.calibrate_distortion)
    sigmas.segment<4>(kIntrinsics + 4) = DistortionPriorSigmas(camera.model);
  if (options.calibrate_readout && camera.readout_s != 0)
    sigmas[kReadout] = options.readout_sigma_s;
  if (options.calibrate_time_offset) sigmas[kTimeOffset] = options.time_offset_sigma_s;
  return sigmas;
}

/// A square root of the prior covariance of all cameras.
Eigen::MatrixXd PriorRoot(const Rig& rig, const EstimatorOptions& options) {
  const int size = kCameraErrorSize * static_cast<int>(rig.cameras.size());
  Eigen::MatrixXd root = Eigen::MatrixXd::Zero(size, size);
  for (int first = 0; first < size; first += kCameraErrorSize) {
    const CameraError sigmas = PriorSigmas(rig.cameras[first / kCameraErrorSize], options);
    for (int i = 0; i < kCameraErrorSize; ++i) root(first + i, first + i) = sigmas[i];
  }
  if (rig.cameras.size() < 2) return root;
  constexpr int kSecond = kCameraErrorSize;
  // The cameras share a clock.
  std::swap(root(kSecond + kTimeOffset, kTimeOffset),
            root(kSecond + kTimeOffset, kSecond + kTimeOffset));
  if (!IsStereoPair(rig)) return root;
  for (int i = 0; i < kIntrinsics; ++i) {
    root(kSecond + i, i) = root(i, i);
    // Over a whole recording, even a tight baseline would take on the accelerometer's scale error.
    root(kSecond + i, kSecond + i) *= i < kMountPosition ? kPairRotationShare : 0;
  }
  root.block<3, 3>(kSecond + kMountPosition, 0) =
      root(0, 0) * Skew(rig.cameras[0].T_i_c.p - rig.cameras[1].T_i_c.p);
  return root;
}

}  // namespace

RigParameters::RigParameters(Rig given, const EstimatorOptions& options)
    : given_(std::move(given)) {
  const Eigen::MatrixXd root = PriorRoot(given_, options);
  for (int i = 0; i < root.cols(); ++i) {
    if (root(i, i) > 0) pivots_.push_back(i);
  }
  // Ceres has no empty blocks, so a rig that is taken as given has one number without effect.
  basis_.setZero(root.rows(), std::max<Eigen::Index>(1, std::ssize(pivots_)));
  for (int j = 0; j < std::ssize(pivots_); ++j) basis_.col(j) = root.col(pivots_[j]);
}

Eigen::VectorXd RigParameters::ValuesOf(const Graph& graph) const {
  Eigen::VectorXd change(basis_.rows());
  for (int i = 0; i < std::ssize(given_.cameras); ++i) {
    const MountedCamera& from = given_.cameras[i];
    const MountedCamera& to = graph.rig.cameras[i];
    CameraError error;
    error << LogSo3(to.T_i_c.R * from.T_i_c.R.transpose()), to.T_i_c.p - from.T_i_c.p,
        (to.model.intrinsics - from.model.intrinsics).head<Camera::kCalibrated>(),
        to.readout_s - from.readout_s, graph.time_offset_s;
    change.segment<kCameraErrorSize>(Eigen::Index{kCameraErrorSize} * i) = error;
  }
  Eigen::VectorXd values = Eigen::VectorXd::Zero(size());
  for (int j = 0; j < std::ssize(pivots_); ++j) {
    values[j] = change[pivots_[j]] / basis_(pivots_[j], j);
    change -= values[j] * basis_.col(j);
  }
  return values;
}

void RigParameters::Apply(const double* values, Graph& graph) {
  for (int i = 0; i < std::ssize(given_.cameras); ++i) {
    Eigen::MatrixXd& d_error = d_error_[i];
    d_error = basis_.middleRows(Eigen::Index{kCameraErrorSize} * i, kCameraErrorSize);
    CameraError error = CameraError::Zero();
    for (int j = 0; j < size(); ++j) error += values[j] * CameraError(d_error.col(j).data());
    MountedCamera& camera = graph.rig.cameras[i] = given_.cameras[i];
    camera.T_i_c.R = ExpSo3(error.head<3>()) * camera.T_i_c.R;
    camera.T_i_c.p += error.segment<3>(kMountPosition);
    camera.model.intrinsics.head<Camera::kCalibrated>() +=
        error.segment<Camera::kCalibrated>(kIntrinsics);
    camera.readout_s += error[kReadout];
    graph.time_offset_s = error[kTimeOffset];
    const Eigen::Matrix3d d_rotation = LeftJacobianSo3(error.head<3>());
    for (int j = 0; j < size(); ++j)
      Eigen::Vector3d::Map(&d_error(0, j)) = d_rotation * Eigen::Vector3d(&d_error(0, j));
  }
}

CalibrationEstimate RigParameters::Estimate(const Graph& graph,
                                            const Eigen::MatrixXd& covariance) const {
  CalibrationEstimate estimate{{}, graph.time_offset_s};
  for (size_t i = 0; i < given_.cameras.size(); ++i) {
    const Eigen::MatrixXd spread = d_error_[i].lazyProduct(covariance);
    CameraError sigmas;
    for (int row = 0; row < kCameraErrorSize; ++row)
      sigmas[row] = std::sqrt(spread.row(row).dot(d_error_[i].row(row)));
    estimate.cameras.push_back(
        {graph.rig.cameras[i], sigmas.head<3>(), sigmas.segment<3>(kMountPosition),
         sigmas.segment<Camera::kCalibrated>(kIntrinsics), sigmas[kReadout]});
    estimate.time_offset_sigma_s = sigmas[kTimeOffset];
  }
  return estimate;
}

}  // namespace rivio::smoother

#include "estimator/smoother/factors/reprojection_factor.h"

#include <algorithm>
#include <cmath>

#include "common/time.h"
#include "rivio/geometry/so3.h"

namespace rivio::smoother {
namespace {

using PixelJacobian = Eigen::Matrix<double, 2, 3>;

constexpr int kPointBlock = 0;
constexpr int kRigBlock = 1;
constexpr int kAnchorBlock = 2;
/// The residual of a point that is out of sight. It is far out on the robust loss.
constexpr double kUnseenSigmas = 100;

/// Adds to three columns of a row-major Jacobian with two rows.
void AddColumns(const PixelJacobian& columns, double weight, int width, double* target) {
  for (int j = 0; j < 3; ++j) {
    target[j] += weight * columns(0, j);
    target[width + j] += weight * columns(1, j);
  }
}

void AddPose(const Eigen::Matrix<double, 2, 6>& d_pose, const Keyframe& keyframe, double weight,
             double* target) {
  if (target == nullptr) return;
  AddColumns(d_pose.leftCols<3>() * keyframe.d_rotation, weight, 6, target);
  AddColumns(d_pose.rightCols<3>(), weight, 6, target + 3);
}

}  // namespace

std::optional<Eigen::Vector2d> ReprojectionError(const Graph& graph, const Landmark& landmark,
                                                 const Keyframe& keyframe,
                                                 const Measurement& measurement,
                                                 ReprojectionJacobians* jacobians) {
  const MountedCamera& camera = graph.rig.cameras[measurement.camera];
  const Pose& T_w_anchor = graph.keyframes[landmark.anchor()].state.T_w_i;
  const Pose& T_w_i = keyframe.state.T_w_i;
  const double delay_s = ToSeconds(keyframe.frame_ns - keyframe.t_ns) + graph.time_offset_s +
                         camera.RowDelayS(measurement.pixel.y());
  const Eigen::Vector3d& rate_radps = keyframe.rates_radps[delay_s > 0 ? 1 : 0];
  const Eigen::Matrix3d R_exposed_i = ExpSo3(-delay_s * rate_radps);

  // Every length is multiplied by the inverse depth, so that points at infinity are ordinary.
  const Eigen::Vector3d& x = landmark.coordinates;
  const Eigen::Vector3d from_anchor =
      T_w_anchor.R *
      (landmark.T_i_a.R * Eigen::Vector3d(x.x(), x.y(), 1) + x.z() * landmark.T_i_a.p);
  const Eigen::Vector3d baseline = T_w_anchor.p - T_w_i.p;
  const Eigen::Vector3d from_imu = from_anchor + x.z() * baseline;
  const Eigen::Vector3d exposed = R_exposed_i * (T_w_i.R.transpose() * from_imu -
                                                 landmark.held_per_m * delay_s * keyframe.v_i_mps);
  const Eigen::Vector3d from_camera = exposed - x.z() * camera.T_i_c.p;

  Camera::PointJacobian d_point_c;
  Camera::IntrinsicsJacobian d_intrinsics;
  const auto pixel =
      camera.model.Project(camera.T_i_c.R.transpose() * from_camera,
                           jacobians ? &d_point_c : nullptr, jacobians ? &d_intrinsics : nullptr);
  if (!pixel) return std::nullopt;
  if (jacobians != nullptr) {
    const PixelJacobian d_exposed = d_point_c * camera.T_i_c.R.transpose();
    const PixelJacobian d_imu = d_exposed * R_exposed_i;
    const PixelJacobian d_world = d_imu * T_w_i.R.transpose();
    const PixelJacobian d_anchored = d_world * T_w_anchor.R;

    jacobians->d_pose.leftCols<3>() = d_world * Skew(from_imu);
    jacobians->d_pose.rightCols<3>() = -x.z() * d_world;
    jacobians->d_anchor.leftCols<3>() = d_world * Skew(-from_anchor);
    jacobians->d_anchor.rightCols<3>() = x.z() * d_world;
    jacobians->d_point = d_anchored * landmark.T_i_a.R;
    jacobians->d_point.col(2) =
        d_anchored * landmark.T_i_a.p + d_world * baseline - d_exposed * camera.T_i_c.p;
    const Eigen::Vector2d d_delay =
        d_exposed * exposed.cross(rate_radps) - landmark.held_per_m * (d_imu * keyframe.v_i_mps);
    auto& d_camera = jacobians->d_camera;
    d_camera.leftCols<3>() = d_exposed * Skew(from_camera);
    d_camera.middleCols<3>(kMountPosition) = -x.z() * d_exposed;
    d_camera.middleCols<8>(kIntrinsics) = d_intrinsics;
    d_camera.col(kReadout) = ((measurement.pixel.y() + 0.5) / camera.model.height - 0.5) * d_delay;
    d_camera.col(kTimeOffset) = d_delay;
  }
  return *pixel - measurement.pixel.cast<double>();
}

ReprojectionFactor::ReprojectionFactor(const Graph& graph, const RigParameters& rig, int landmark,
                                       int measurement)
    : Factor(2), graph_(graph), rig_(rig), landmark_(graph.landmarks[landmark]) {
  DependOn(Variable::PointOf(landmark));
  DependOn({Variable::Kind::kRig, 0, rig.size()});
  DependOn(Variable::PoseOf(landmark_.anchor()));
  const int loop = landmark_.measurements[measurement].loop;
  const double sigma_px = std::max(landmark_.sigma_px, loop < 0 ? 0 : graph.loops[loop].sigma_px);
  const auto term = [&](int index, double factor) -> Term {
    const Measurement& each = landmark_.measurements[index];
    return {&each, factor * each.weight / sigma_px, DependOn(Variable::PoseOf(each.keyframe))};
  };
  const double correlation = graph.track_autocorrelation;
  const int predecessor = landmark_.measurements[measurement].predecessor;
  terms_[0] = term(measurement, predecessor < 0 ? std::sqrt(1 - correlation * correlation) : 1);
  if (predecessor >= 0 && correlation > 0) terms_[1] = term(predecessor, -correlation);
}

bool ReprojectionFactor::Evaluate(const double* const* /*blocks*/, double* residuals,
                                  double** jacobians) const {
  for (size_t i = 0; jacobians != nullptr && i < variables().size(); ++i) {
    if (jacobians[i] != nullptr) std::fill_n(jacobians[i], 2 * variables()[i].size, 0.0);
  }
  std::array<ReprojectionJacobians, 2> d;
  const size_t count = terms_[1].measurement == nullptr ? 1 : 2;
  Eigen::Vector2d sum = Eigen::Vector2d::Zero();
  for (size_t i = 0; i < count; ++i) {
    const auto error =
        ReprojectionError(graph_, landmark_, *terms_[i].measurement, jacobians ? &d[i] : nullptr);
    if (!error) {
      std::fill_n(residuals, 2, kUnseenSigmas);
      return true;
    }
    sum += terms_[i].weight * *error;
  }
  Eigen::Vector2d::Map(residuals) = sum;
  for (size_t i = 0; jacobians != nullptr && i < count; ++i)
    AddJacobians(terms_[i], d[i], jacobians);
  return true;
}

void ReprojectionFactor::AddJacobians(const Term& term, const ReprojectionJacobians& d,
                                      double** jacobians) const {
  const Measurement& measurement = *term.measurement;
  PixelJacobian d_point = d.d_point;
  d_point.col(2) *= landmark_.d_inverse_depth;
  if (double* target = jacobians[kPointBlock]) AddColumns(d_point, term.weight, 3, target);
  AddPose(d.d_anchor, graph_.keyframes[landmark_.anchor()], term.weight, jacobians[kAnchorBlock]);
  AddPose(d.d_pose, graph_.keyframes[measurement.keyframe], term.weight,
          jacobians[term.pose_block]);
  double* target = jacobians[kRigBlock];
  for (int j = 0; target != nullptr && j < rig_.size(); ++j) {
    const Eigen::Vector2d column = d.d_camera.lazyProduct(
        Eigen::Matrix<double, kCameraErrorSize, 1>::Map(&rig_.d_error(measurement.camera)(0, j)));
    target[j] += term.weight * column.x();
    target[rig_.size() + j] += term.weight * column.y();
  }
}

}  // namespace rivio::smoother

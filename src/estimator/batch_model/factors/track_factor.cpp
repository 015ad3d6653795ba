#include "estimator/batch_model/factors/track_factor.h"

#include <algorithm>
#include <cmath>

#include "common/time.h"
#include "rivio/geometry/so3.h"

namespace rivio::batch {
namespace {

using PixelJacobian = Eigen::Matrix<double, 2, 3>;

constexpr int kFirstCameraRow = 3;
/// In standard deviations of a measurement's two residuals.
constexpr double kPixelLossScale = 1.5;
/// The residual of a point that is out of sight. It is far out on the robust loss.
constexpr double kUnseenSigmas = 100;

template <int kColumns>
void AddTransposed(const Eigen::Matrix<double, 2, kColumns>& d, double weight, int row,
                   dense::View columns) {
  double* of_u = columns.at(row, 0);
  double* of_v = columns.at(row, 1);
  for (int j = 0; j < kColumns; ++j) {
    of_u[j] += weight * d(0, j);
    of_v[j] += weight * d(1, j);
  }
}

}  // namespace

std::optional<Eigen::Vector2d> ReprojectionError(const Graph& graph, const Landmark& landmark,
                                                 const Keyframe& keyframe,
                                                 const Measurement& measurement,
                                                 ReprojectionJacobians* jacobians) {
  const RigCamera& camera = graph.rig.cameras[measurement.camera];
  const Pose& T_w_anchor = graph.keyframes[landmark.anchor()].state.T_w_i;
  const Pose& T_w_i = keyframe.state.T_w_i;
  const double delay_s = ToSeconds(keyframe.frame_ns - keyframe.t_ns) +
                         graph.clock.OffsetS(keyframe.frame_ns) +
                         camera.RowDelayS(measurement.pixel.y());
  const Eigen::Vector3d& rate_radps = keyframe.motion.RateOver(delay_s);
  const Eigen::Matrix3d R_exposed_i = ExpSo3(-delay_s * rate_radps);

  // Every length is multiplied by the inverse depth, so that points at infinity are ordinary.
  const Eigen::Vector3d& x = landmark.coordinates;
  const Eigen::Vector3d from_anchor =
      T_w_anchor.R *
      (landmark.T_i_a.R * Eigen::Vector3d(x.x(), x.y(), 1) + x.z() * landmark.T_i_a.p);
  const Eigen::Vector3d baseline = T_w_anchor.p - T_w_i.p;
  const Eigen::Vector3d from_imu = from_anchor + x.z() * baseline;
  const Eigen::Vector3d exposed =
      R_exposed_i *
      (T_w_i.R.transpose() * from_imu - landmark.held_per_m * delay_s * keyframe.motion.v_i_mps);
  const Eigen::Vector3d from_camera = exposed - x.z() * camera.T_i_c.p;

  Camera::PointJacobian d_point_c;
  Camera::IntrinsicsJacobian d_intrinsics;
  const auto pixel =
      camera.model.Project(camera.T_i_c.R.transpose() * from_camera,
                           jacobians ? &d_point_c : nullptr, jacobians ? &d_intrinsics : nullptr);
  if (!pixel) return std::nullopt;
  const auto shapes = graph.lens_shapes[measurement.camera].At(measurement.pixel.cast<double>());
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
    const Eigen::Vector2d d_delay = d_exposed * exposed.cross(rate_radps) -
                                    landmark.held_per_m * (d_imu * keyframe.motion.v_i_mps);
    auto& d_camera = jacobians->d_camera;
    d_camera.leftCols<3>() = d_exposed * Skew(from_camera);
    d_camera.middleCols<3>(kMountPosition) = -x.z() * d_exposed;
    d_camera.middleCols<8>(kIntrinsics) = d_intrinsics;
    d_camera.col(kReadoutRow) =
        ((measurement.pixel.y() + 0.5) / camera.model.height - 0.5) * d_delay;
    d_camera.rightCols<LensShapes::kCount>() = shapes;
    jacobians->d_time_offset = d_delay;
  }
  return *pixel + shapes * graph.lens_shapes_px.col(measurement.camera) -
         measurement.pixel.cast<double>();
}

TrackFactor::TrackFactor(const Graph& graph, int landmark)
    : Factor(2 * static_cast<int>(graph.landmarks[landmark].measurements.size()) + 2,
             {RobustLoss::Shape::kCauchy, 2, kPixelLossScale, graph.track_weight}),
      graph_(graph),
      landmark_(graph.landmarks[landmark]),
      first_per_m_(landmark_.coordinates.z()) {
  const RigRows rig(graph);
  const auto knots_of = [&](const Measurement& each) {
    return graph.clock.PlaceOf(graph.keyframes[each.keyframe].frame_ns);
  };
  DependOn(Variable::PointOf(landmark));
  DependOn(Variable::OfRig(0, rig.imu));
  const int first_knot = knots_of(landmark_.measurements.front()).earlier;
  const int knots = knots_of(landmark_.measurements.back()).later + 1 - first_knot;
  const int to_row = DependOn(Variable::OfRig(rig.clock + first_knot, knots)) - first_knot;
  views_.reserve(landmark_.measurements.size());
  for (const Measurement& each : landmark_.measurements) {
    const auto [earlier, later, share] = knots_of(each);
    views_.push_back(
        {DependOn(Variable::PoseOf(each.keyframe)), {earlier + to_row, later + to_row, share}});
  }
  // It holds the depth where it is: any other mean would pull on the whole scale.
  if (landmark_.assumed_per_m > 0) {
    depth_weight_m_ = 1 / landmark_.assumed_per_m;
  } else if (graph.is_scale_free && landmark_.depth_sigma_share < 1) {
    depth_weight_m_ = 1 / first_per_m_;
  }
}

void TrackFactor::Evaluate(double* residuals, dense::View jacobian) const {
  struct Term {
    std::optional<Eigen::Vector2d> error;
    ReprojectionJacobians d;
  };
  thread_local std::vector<Term> terms;
  terms.resize(std::max(terms.size(), views_.size()));
  const bool with_jacobian = jacobian.data != nullptr;
  const double correlation = graph_.track_autocorrelation;
  const int count = static_cast<int>(views_.size());
  for (int i = 0; i < count; ++i, residuals += 2) {
    const Measurement& own = landmark_.measurements[i];
    terms[i].error =
        ReprojectionError(graph_, landmark_, own, with_jacobian ? &terms[i].d : nullptr);
    const bool follows = own.predecessor >= 0 && terms[own.predecessor].error;
    const double sigma_px =
        std::max(landmark_.sigma_px, own.loop < 0 ? 0 : graph_.loops[own.loop].sigma_px);
    auto sum = Eigen::Vector2d::Map(residuals);
    sum.setConstant(terms[i].error ? 0 : kUnseenSigmas);
    const auto add = [&](int index, double factor) {
      const Term& term = terms[index];
      if (!term.error) return;
      const double weight = factor * landmark_.measurements[index].weight / sigma_px;
      sum += weight * *term.error;
      if (with_jacobian)
        AddJacobian(index, term.d, weight,
                    {jacobian.at(0, std::ptrdiff_t{2} * i), jacobian.stride});
    };
    add(i, follows ? 1 : std::sqrt(1 - correlation * correlation));
    if (terms[i].error && follows && correlation > 0) add(own.predecessor, -correlation);
  }
  residuals[0] = depth_weight_m_ * (landmark_.coordinates.z() - first_per_m_);
  residuals[1] = 0;
  if (with_jacobian) *jacobian.at(2, std::ptrdiff_t{2} * count) = depth_weight_m_;
}

void TrackFactor::RowsOfGroup(int group, std::vector<RowRange>& rows) const {
  rows = {{0, kFirstCameraRow}};
  if (group == std::ssize(views_)) return;
  const Measurement& own = landmark_.measurements[group];
  rows.push_back({views_.front().pose_row, 6});
  for (const int index : {own.predecessor, group}) {
    if (index < 0) continue;
    const auto& [pose_row, knots] = views_[index];
    const int camera = landmark_.measurements[index].camera;
    if (index == group || camera != own.camera)
      rows.push_back({kFirstCameraRow + kCameraErrorSize * camera, kCameraErrorSize});
    rows.push_back({knots.earlier, knots.later + 1 - knots.earlier});
    rows.push_back({pose_row, 6});
  }
}

void TrackFactor::AddJacobian(int measurement, const ReprojectionJacobians& d, double weight,
                              dense::View columns) const {
  const auto& [pose_row, knots] = views_[measurement];
  AddTransposed(d.d_point, weight, 0, columns);
  AddTransposed(d.d_camera, weight,
                kFirstCameraRow + kCameraErrorSize * landmark_.measurements[measurement].camera,
                columns);
  AddTransposed<1>(d.d_time_offset, weight * (1 - knots.share_of_later), knots.earlier, columns);
  AddTransposed<1>(d.d_time_offset, weight * knots.share_of_later, knots.later, columns);
  AddTransposed(d.d_anchor, weight, views_.front().pose_row, columns);
  AddTransposed(d.d_pose, weight, pose_row, columns);
}

}  // namespace rivio::batch

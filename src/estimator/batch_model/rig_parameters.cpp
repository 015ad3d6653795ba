#include "estimator/batch_model/rig_parameters.h"

#include <cmath>

#include "common/time.h"
#include "geometry/cameras/lens.h"
#include "geometry/linear_solvers.h"
#include "rivio/geometry/so3.h"

namespace rivio::batch {
namespace {

using enum RigGroup;

/// A square root of the knots' correlation in a Matern process of order 3/2.
Eigen::MatrixXd WanderShapes(std::span<const int64_t> knots_ns) {
  constexpr double kCorrelationTimeS = 2.5;
  const auto count = std::ssize(knots_ns);
  Eigen::MatrixXd shapes(count, count);
  for (int i = 0; i < count; ++i) {
    for (int j = 0; j < count; ++j) {
      const double lag = std::abs(ToSeconds(knots_ns[i] - knots_ns[j])) / kCorrelationTimeS;
      shapes(i, j) = (1 + lag) * std::exp(-lag) + (i == j ? 1e-6 : 0);
    }
  }
  FactorCholesky(shapes);
  return shapes;
}

}  // namespace

RigParameters::RigParameters(const Graph& graph) : given_(graph.rig), rows_(graph) {
  const std::vector<int64_t>& knots_ns = graph.clock.stamps_ns;
  const auto n = static_cast<int>(given_.cameras.size());
  const auto knots = static_cast<int>(knots_ns.size());
  const int pair = n - 1;
  const int moving = knots > 1 ? 1 : 0;
  const std::array<int, kRigGroups> sizes = {n,
                                             n,
                                             2 * n,
                                             4 * n,
                                             LensShapes::kCount * n,
                                             n,
                                             3,
                                             3,
                                             3 * pair,
                                             3 * pair,
                                             pair,
                                             kFirstAccelEntry,
                                             kImuErrorSize - kFirstAccelEntry,
                                             1,
                                             moving,
                                             moving * knots};
  for (int i = 0; i < kRigGroups; ++i) firsts_[i + 1] = firsts_[i] + sizes[i];
  values_.setZero(size());
  prior = {values_, values_};

  d_error_.setZero(rows_.size, size());
  for (int i = 0; i < kImuErrorSize; ++i) d_error_(rows_.imu + i, FirstOf(kGyroMatrix) + i) = 1;
  for (int i = 0; i < knots; ++i) d_error_(rows_.clock + i, FirstOf(kTimeOffset)) = 1;
  if (knots == 1) return;
  for (int i = 0; i < knots; ++i) {
    d_error_(rows_.clock + i, FirstOf(kClockDrift)) =
        2 * ToSeconds(knots_ns[i] - knots_ns.front()) /
            ToSeconds(knots_ns.back() - knots_ns.front()) -
        1;
  }
  // A wander is what no offset and no drift explain.
  Eigen::MatrixXd shapes = WanderShapes(knots_ns);
  Eigen::VectorXd ramp = d_error_.col(FirstOf(kClockDrift)).tail(knots);
  ramp.array() -= ramp.mean();
  for (auto shape : shapes.colwise()) {
    shape.array() -= shape.mean();
    shape -= ramp.dot(shape) / ramp.squaredNorm() * ramp;
  }
  d_error_.bottomRightCorner(knots, knots) = shapes;
}

void RigParameters::Apply(const Eigen::VectorXd& values, Graph& graph) {
  values_ = values;
  graph.rig.cameras = given_.cameras;
  for (int i = 0; i < std::ssize(given_.cameras); ++i) ApplyToLens(i, graph);
  ApplyToExtrinsics(graph.rig);

  ImuIntrinsics& imu = graph.imu_intrinsics = {};
  for (int row = 0, entry = FirstOf(kAccelMatrix); row < 3; ++row) {
    for (int j = 0; j < 3; ++j)
      imu.gyro_correction(row, j) += values_[FirstOf(kGyroMatrix) + 3 * row + j];
    for (int j = 0; j <= row; ++j) imu.accel_correction(row, j) += values_[entry++];
  }
  graph.clock.offsets_s.assign(graph.clock.stamps_ns.size(), 0);
  for (int i = rows_.clock; i < rows_.size; ++i) {
    for (int j = FirstOf(kTimeOffset); j < size(); ++j)
      graph.clock.offsets_s[i - rows_.clock] += d_error_(i, j) * values_[j];
  }
}

void RigParameters::ApplyToLens(int camera, Graph& graph) {
  RigCamera& mounted = graph.rig.cameras[camera];
  const int row = kCameraErrorSize * camera + kIntrinsics;
  const int focal = FirstOf(kFocalLength) + camera;
  const int aspect = FirstOf(kAspectRatio) + camera;
  Camera::Intrinsics& intrinsics = mounted.model.intrinsics;
  for (const auto& [axis, sign] : {std::pair(0, 0.5), std::pair(1, -0.5)}) {
    intrinsics[axis] *= std::exp(values_[focal] + sign * values_[aspect]);
    d_error_(row + axis, focal) = intrinsics[axis];
    d_error_(row + axis, aspect) = sign * intrinsics[axis];
  }
  const auto add = [&](int parameter, int error, double& target) {
    target += values_[parameter];
    d_error_(row + error, parameter) = 1;
  };
  for (int i = 0; i < 2; ++i)
    add(FirstOf(kPrincipalPoint) + 2 * camera + i, 2 + i, intrinsics[2 + i]);
  for (int i = 0; i < 4; ++i) {
    add(FirstOf(kDistortion) + 4 * camera + i, kFirstCoefficient + i,
        intrinsics[kFirstCoefficient + i]);
  }
  for (int i = 0; i < LensShapes::kCount; ++i) {
    add(FirstOf(kLensShape) + LensShapes::kCount * camera + i, kShapes - kIntrinsics + i,
        graph.lens_shapes_px(i, camera) = 0);
  }
  add(FirstOf(kReadout) + camera, kReadoutRow - kIntrinsics, mounted.readout_s);
}

void RigParameters::ApplyToExtrinsics(Rig& rig) {
  const auto triple = [&](RigGroup group) { return Eigen::Vector3d(&values_[FirstOf(group)]); };
  const auto put = [&](int row, RigGroup group, const Eigen::Matrix3d& block) {
    d_error_.block<3, 3>(row, FirstOf(group)) = block;
  };
  const Eigen::Matrix3d turn = ExpSo3(triple(kRotation));
  const Eigen::Matrix3d d_turn = LeftJacobianSo3(triple(kRotation));
  Pose& first = rig.cameras[0].T_i_c;
  first = {turn * first.R, first.p + triple(kLeverArm)};
  for (int row = 0; row < rows_.imu; row += kCameraErrorSize) {
    put(row, kRotation, d_turn);
    put(row + kMountPosition, kLeverArm, Eigen::Matrix3d::Identity());
  }
  if (rig.cameras.size() < 2) return;
  constexpr int kSecond = kCameraErrorSize;
  Pose& second = rig.cameras[1].T_i_c;
  const Eigen::Vector3d baseline_m =
      turn * (second.p - given_.cameras[0].T_i_c.p) * std::exp(values_[FirstOf(kBaseline)]);
  const Eigen::Vector3d apart_m = baseline_m + turn * triple(kPairPosition);
  second = {turn * Eigen::Matrix3d(ExpSo3(triple(kPairRotation)) * second.R), first.p + apart_m};
  put(kSecond, kPairRotation, turn * LeftJacobianSo3(triple(kPairRotation)));
  put(kSecond + kMountPosition, kRotation, Skew(-apart_m) * d_turn);
  put(kSecond + kMountPosition, kPairPosition, turn);
  d_error_.block<3, 1>(kSecond + kMountPosition, FirstOf(kBaseline)) = baseline_m;
}

Eigen::VectorXd RigParameters::ValuesOf(const Rig& rig, double first_offset_s,
                                        double last_offset_s) const {
  Eigen::VectorXd values = Eigen::VectorXd::Zero(size());
  for (int i = 0; i < std::ssize(rig.cameras); ++i) {
    const Camera::Intrinsics& from = given_.cameras[i].model.intrinsics;
    const Camera::Intrinsics& to = rig.cameras[i].model.intrinsics;
    const double along_x = std::log(to[0] / from[0]);
    const double along_y = std::log(to[1] / from[1]);
    values[FirstOf(kFocalLength) + i] = (along_x + along_y) / 2;
    values[FirstOf(kAspectRatio) + i] = along_x - along_y;
    values.segment<2>(FirstOf(kPrincipalPoint) + 2 * i) = (to - from).segment<2>(2);
    values.segment<4>(FirstOf(kDistortion) + 4 * i) = (to - from).segment<4>(kFirstCoefficient);
    values[FirstOf(kReadout) + i] = rig.cameras[i].readout_s - given_.cameras[i].readout_s;
  }
  const auto set = [&](RigGroup group, const Eigen::Vector3d& triple) {
    values.segment<3>(FirstOf(group)) = triple;
  };
  const Pose& given = given_.cameras[0].T_i_c;
  const Pose& first = rig.cameras[0].T_i_c;
  const Eigen::Matrix3d back = given.R * first.R.transpose();
  set(kRotation, -LogSo3(back));
  set(kLeverArm, first.p - given.p);
  if (rig.cameras.size() > 1) {
    const Pose& second = rig.cameras[1].T_i_c;
    const Pose& given_second = given_.cameras[1].T_i_c;
    set(kPairRotation, LogSo3(Eigen::Matrix3d(back * second.R) * given_second.R.transpose()));
    set(kPairPosition, back * (second.p - first.p) - (given_second.p - given.p));
  }
  values[FirstOf(kTimeOffset)] = (first_offset_s + last_offset_s) / 2;
  Part(kClockDrift, values).setConstant((last_offset_s - first_offset_s) / 2);
  return values;
}

}  // namespace rivio::batch

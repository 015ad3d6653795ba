#include "simulation/pose_spline.h"

#include <Eigen/Geometry>
#include <Eigen/SparseCholesky>
#include <algorithm>

#include "common/time.h"

namespace rivio {
namespace {

// Enough to fix the control points that no pose reaches, and too little to pull on the others.
constexpr double kBendingWeight = 1e-3;

template <int kSize>
void AddToNormalMatrix(Eigen::Index first, const Eigen::Matrix<double, kSize, 1>& row,
                       Eigen::SparseMatrix<double>& lower) {
  for (int j = 0; j < kSize; ++j) {
    for (int i = j; i < kSize; ++i) lower.coeffRef(first + i, first + j) += row[i] * row[j];
  }
}

}  // namespace

PoseSpline::PoseSpline(std::span<const StampedPose> poses, double knot_spacing_s)
    : knot_spacing_s_(knot_spacing_s) {
  const double duration_s = ToSeconds(poses.back().t_ns - poses.front().t_ns);
  const auto count = static_cast<Eigen::Index>(std::ceil(duration_s / knot_spacing_s)) + 3;
  control_.setZero(count, 7);
  Eigen::MatrixXd projected = Eigen::MatrixXd::Zero(count, 7);
  Eigen::SparseMatrix<double> normal(count, count);
  normal.reserve(Eigen::VectorXi::Constant(count, 4));

  Eigen::Vector4d last_quaternion = Eigen::Vector4d::Zero();
  for (const StampedPose& pose : poses) {
    const Eigen::Vector4d quaternion = Eigen::Quaterniond(pose.T_w_i.R).coeffs();
    last_quaternion = (quaternion.dot(last_quaternion) < 0 ? -1.0 : 1.0) * quaternion;
    Eigen::Matrix<double, 7, 1> value;
    value << pose.T_w_i.p - poses.front().T_w_i.p, last_quaternion;
    const Support support = SupportAt(ToSeconds(pose.t_ns - poses.front().t_ns));
    AddToNormalMatrix(support.first, support.weights, normal);
    projected.middleRows<4>(support.first) += support.weights * value.transpose();
  }
  const Eigen::Vector3d bending = std::sqrt(kBendingWeight) * Eigen::Vector3d(1, -2, 1);
  for (Eigen::Index i = 0; i + 2 < count; ++i) AddToNormalMatrix(i, bending, normal);

  using BandedSolver =
      Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>, Eigen::Lower, Eigen::NaturalOrdering<int>>;
  const Eigen::MatrixXd solution = BandedSolver(normal).solve(projected);
  control_ = solution;
}

PoseSpline::Support PoseSpline::SupportAt(double t_s) const {
  const double knots = t_s / knot_spacing_s_;
  const double first = std::clamp(std::floor(knots), 0.0, static_cast<double>(control_.rows() - 4));
  const double u = knots - first;
  const double v = 1 - u;
  return {
      static_cast<Eigen::Index>(first),
      Eigen::Vector4d(v * v * v, 4 - 3 * u * u * (1 + v), 4 - 3 * v * v * (1 + u), u * u * u) / 6};
}

Pose PoseSpline::At(double t_s) const {
  const Support support = SupportAt(t_s);
  const Eigen::Matrix<double, 7, 1> value =
      control_.middleRows<4>(support.first).transpose() * support.weights;
  return {Eigen::Quaterniond(value.tail<4>()).normalized().toRotationMatrix(), value.head<3>()};
}

}  // namespace rivio

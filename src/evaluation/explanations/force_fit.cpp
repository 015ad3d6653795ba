#include "evaluation/explanations/force_fit.h"

#include <cmath>

#include "evaluation/explanations/motion_windows.h"
#include "geometry/linear_solvers.h"
#include "rivio/geometry/so3.h"

namespace rivio {
namespace {

constexpr int kScale = 0;
constexpr int kArm = 1;
constexpr int kBias = 4;
constexpr int kGravity = 7;
constexpr int kForceUnknowns = 10;

}  // namespace

ForcesAgainstImu::ForcesAgainstImu(std::span<const StampedPose> poses, const ImuMeans& accel) {
  constexpr int64_t kPiecesEachSide = 8;
  constexpr size_t kMostWindows = 300;
  if (poses.empty()) return;
  const PoseTimeline timeline(poses);
  for (const MotionWindow& window : WindowsOf(poses, 295'000'000, kMostWindows)) {
    const auto [first, middle, last] = window;
    if (!accel.Over(first->t_ns, last->t_ns)) continue;
    Equation equation = {decltype(equation.force_mps2)::Zero(), Eigen::Matrix3d::Zero(),
                         window.SecondDerivative(first->T_w_i.p, middle->T_w_i.p, last->T_w_i.p),
                         window.SecondDerivative(first->T_w_i.R, middle->T_w_i.R, last->T_w_i.R)};
    for (const StampedPose* end : {first, last}) {
      const int64_t piece_ns = (middle->t_ns - end->t_ns) / kPiecesEachSide;
      const double share = 2 * std::abs(static_cast<double>(piece_ns) /
                                        static_cast<double>(last->t_ns - first->t_ns));
      for (int64_t i = 0; i < kPiecesEachSide; ++i) {
        const auto [from_ns, to_ns] =
            std::minmax({end->t_ns + i * piece_ns, end->t_ns + (i + 1) * piece_ns});
        const Eigen::Matrix3d R_w_b = share * (static_cast<double>(i) + 0.5) / kPiecesEachSide *
                                      timeline.At(from_ns + (to_ns - from_ns) / 2).R;
        const Eigen::Vector3d force_mps2 =
            accel.Over(from_ns, to_ns).value_or(Eigen::Vector3d::Zero());
        for (Eigen::Index axis = 0; axis < 3; ++axis)
          equation.force_mps2.middleCols<3>(3 * axis) += force_mps2[axis] * R_w_b;
        equation.R_w_b += R_w_b;
      }
    }
    equations_.push_back(equation);
  }
}

ForceFit ForcesAgainstImu::Fit(const Eigen::Matrix3d& R_b_i, bool is_metric) const {
  using Unknowns = Eigen::Vector<double, kForceUnknowns>;
  using Square = Eigen::Matrix<double, kForceUnknowns, kForceUnknowns>;
  constexpr size_t kFewestWindows = 6;
  constexpr double kBiasSigmaMps2 = 0.2;
  constexpr double kArmSigmaM = 2;
  constexpr double kLeastNoiseMps2 = 0.005;
  constexpr double kSureSigmas = 4;
  if (equations_.size() < kFewestWindows) return {};
  Square normal = Square::Zero();
  Unknowns right = Unknowns::Zero();
  double squares = 0;
  const Eigen::Vector<double, 9> entries = R_b_i.reshaped();
  for (const Equation& equation : equations_) {
    Eigen::Matrix<double, 3, kForceUnknowns> row;
    row << equation.accel, equation.swing_per_s2, equation.R_w_b, Eigen::Matrix3d::Identity();
    const Eigen::Vector3d force_mps2 = equation.force_mps2.lazyProduct(entries);
    normal += row.transpose().lazyProduct(row);
    right += row.transpose().lazyProduct(force_mps2);
    squares += force_mps2.squaredNorm();
  }
  const auto count = static_cast<double>(equations_.size());
  const double spread = std::max(squares - right.segment<3>(kGravity).squaredNorm() / count, 1e-12);
  Unknowns prior = Unknowns::Zero();
  prior[kScale] = is_metric ? 1e4 : 1e-12;
  prior.segment<3>(kArm).setConstant(1 / (kArmSigmaM * kArmSigmaM));
  prior.segment<3>(kBias).setConstant(1 / (kBiasSigmaMps2 * kBiasSigmaMps2));
  Square covariance;
  Unknowns x;
  double left = spread;
  double variance = 0;
  // The first round's priors are too strong, as it takes all of the motion for noise.
  for (int round = 0; round < 3; ++round) {
    // Neighbouring windows overlap, and the bias wanders, so each counts for a third.
    variance = 3 * (left / (3 * count - kForceUnknowns) + kLeastNoiseMps2 * kLeastNoiseMps2);
    covariance = Inverse<kForceUnknowns>(normal / variance + Square(prior.asDiagonal()));
    x = covariance.lazyProduct(right / variance + prior[kScale] * Unknowns::Unit(kScale));
    left = std::max(squares - 2 * x.dot(right) + x.dot(normal.lazyProduct(x)), 0.0);
  }

  ForceFit fit = {.misfit = std::sqrt(left / spread),
                  .imu_b_m = x.segment<3>(kArm),
                  .imu_b_covariance = covariance.block<3, 3>(kArm, kArm),
                  .gravity_mps2 = x.segment<3>(kGravity)};
  const Eigen::Matrix3d across = Skew(fit.gravity_mps2.normalized());
  fit.up_sigma_deg =
      kDegreesPerRadian / kGravityMps2 *
      std::sqrt((across * covariance.block<3, 3>(kGravity, kGravity) * across.transpose()).trace() /
                2);
  // Noise in the positions shrinks the scale, by at most what the reverse regression adds.
  const double shrinkage = left * covariance(kScale, kScale) / variance / x[kScale];
  const double margin = kSureSigmas * std::sqrt(covariance(kScale, kScale));
  const double unit = kGravityMps2 / fit.gravity_mps2.norm();  // The accelerometer's own error.
  fit.scale = unit * x[kScale];
  fit.least_scale = unit * (x[kScale] + std::min(shrinkage, 0.0) - margin);
  fit.most_scale = unit * (x[kScale] + std::max(shrinkage, 0.0) + margin);
  return fit;
}

}  // namespace rivio

#include "evaluation/alignment/alignment_problem.h"

#include <ceres/autodiff_cost_function.h>
#include <ceres/loss_function.h>
#include <ceres/manifold.h>
#include <ceres/problem.h>
#include <ceres/rotation.h>
#include <ceres/solver.h>

#include <Eigen/Cholesky>
#include <array>
#include <stdexcept>

#include "common/statistics.h"
#include "common/time.h"
#include "evaluation/alignment/moments.h"
#include "rivio/evaluation/alignment.h"
#include "rivio/geometry/so3.h"

namespace rivio {
namespace {

// The unknowns are a correction to the start, about the centroids.
constexpr int kRotation = 0;
constexpr int kTranslation = 3;
constexpr int kLogScale = 6;
constexpr int kTimeOffsetS = 7;
constexpr int kUnknowns = 8;

double ValueOf(double x) {
  return x;
}

double ValueOf(const ceres::Jet<double, kUnknowns>& x) {
  return x.a;
}

/// Both points are relative to their centroid, and the estimate has been moved by the start.
struct PositionResidual {
  Eigen::Vector3d estimate_m;
  Eigen::Vector3d reference_m;
  double shift_weight = 1;
  /// If set, its position at the shifted time is added to `reference_m`.
  const PoseTimeline* timeline = nullptr;
  int64_t t_ns = 0;

  template <typename T>
  bool operator()(const T* unknowns, T* residual) const {
    Eigen::Vector3d target_m = reference_m;
    Eigen::Vector3d velocity_mps = Eigen::Vector3d::Zero();
    const double time_offset_s = ValueOf(unknowns[kTimeOffsetS]);
    if (timeline != nullptr) {
      if (!(std::abs(time_offset_s) < 1e6)) return false;
      target_m += timeline->At(t_ns + ToNanoseconds(time_offset_s)).p;
      velocity_mps = timeline->VelocityAt(t_ns + ToNanoseconds(time_offset_s));
    }
    const std::array<T, 3> point = {T(estimate_m[0]), T(estimate_m[1]), T(estimate_m[2])};
    ceres::AngleAxisRotatePoint(unknowns + kRotation, point.data(), residual);
    const T scale = ceres::exp(unknowns[kLogScale]);
    for (int i = 0; i < 3; ++i) {
      residual[i] = scale * residual[i] + shift_weight * unknowns[kTranslation + i] - target_m[i] -
                    velocity_mps[i] * (unknowns[kTimeOffsetS] - time_offset_s);
    }
    return true;
  }
};

}  // namespace

struct AlignmentProblem::State {
  Moments moments;
  Alignment start;
  double robust_scale_m = 0;
  bool fits_time = false;
  std::array<double, kUnknowns> unknowns = {};
  ceres::Problem problem;

  Eigen::Vector3d Started(const Eigen::Vector3d& centred_m) const {
    return start.scale * (start.T_reference_estimate.R * centred_m);
  }

  void Add(const PositionResidual& residual, double loss_scale_m) {
    problem.AddResidualBlock(new ceres::AutoDiffCostFunction<PositionResidual, 3, kUnknowns>(
                                 new PositionResidual(residual)),
                             loss_scale_m > 0 ? new ceres::CauchyLoss(loss_scale_m) : nullptr,
                             unknowns.data());
  }

  std::vector<int> HeldUnknowns() const {
    std::vector<int> held;
    if (start.kind == AlignmentKind::kPositionYaw) held = {kRotation, kRotation + 1};
    if (start.kind != AlignmentKind::kSim3) held.push_back(kLogScale);
    if (!fits_time) held.push_back(kTimeOffsetS);
    return held;
  }
};

AlignmentProblem::AlignmentProblem(const Moments& moments, const AlignmentOptions& options)
    : state_(std::make_unique<State>()) {
  state_->moments = moments;
  state_->start = ClosedFormAlignment(moments, options.kind);
  state_->robust_scale_m = options.robust_scale_m;
}

AlignmentProblem::~AlignmentProblem() = default;

void AlignmentProblem::AddMoments() {
  // The mean squared error is quadratic in the positions, so any points with the same moments give
  // the same cost: the centroid, and the six columns of a square root of the covariance.
  const Eigen::LDLT<Matrix6d> ldlt(state_->moments.covariance);
  const Matrix6d root = ldlt.transpositionsP().transpose() * Matrix6d(ldlt.matrixL()) *
                        ldlt.vectorD().cwiseMax(0).cwiseSqrt().asDiagonal();
  for (int i = 0; i < 6; ++i) {
    state_->Add({state_->Started(root.col(i).head<3>()), root.col(i).tail<3>(), 0}, 0);
  }
  state_->Add({Eigen::Vector3d::Zero(), Eigen::Vector3d::Zero(), 1}, 0);
}

void AlignmentProblem::AddMatch(const PoseMatch& match) {
  state_->Add({state_->Started(match.estimate.p - state_->moments.estimate_mean),
               match.reference.p - state_->moments.reference_mean},
              state_->robust_scale_m);
}

void AlignmentProblem::AddTimedPosition(const Eigen::Vector3d& estimate_m,
                                        const PoseTimeline& reference, int64_t t_ns) {
  state_->fits_time = true;
  state_->Add({state_->Started(estimate_m - state_->moments.estimate_mean),
               -state_->moments.reference_mean, 1, &reference, t_ns},
              state_->robust_scale_m);
}

Alignment AlignmentProblem::Solve() {
  State& state = *state_;
  const std::vector<int> held = state.HeldUnknowns();
  if (!held.empty()) {
    state.problem.SetManifold(state.unknowns.data(), new ceres::SubsetManifold(kUnknowns, held));
  }
  ceres::Solver::Options options;
  options.linear_solver_type = ceres::DENSE_QR;
  options.logging_type = ceres::SILENT;
  options.function_tolerance = 1e-12;
  options.max_num_iterations = 100;
  ceres::Solver::Summary summary;
  ceres::Solve(options, &state.problem, &summary);
  if (!summary.IsSolutionUsable())
    throw std::runtime_error("the alignment could not be solved: " + summary.message);

  Alignment alignment = state.start;
  Pose& T = alignment.T_reference_estimate;
  alignment.scale *= std::exp(state.unknowns[kLogScale]);
  T.R = ExpSo3(Eigen::Vector3d(&state.unknowns[kRotation])) * T.R;
  T.p = state.moments.reference_mean + Eigen::Vector3d(&state.unknowns[kTranslation]) -
        alignment.scale * (T.R * state.moments.estimate_mean);
  return alignment;
}

double AlignmentProblem::time_offset_s() const {
  return state_->unknowns[kTimeOffsetS];
}

Alignment Align(std::span<const PoseMatch> matches, const AlignmentOptions& options) {
  if (options.kind == AlignmentKind::kNone) return {};
  if (options.kind == AlignmentKind::kOrigin) {
    return {options.kind, matches[0].reference * matches[0].estimate.Inverse()};
  }
  if (options.robust_scale_m == 0) {
    AlignmentProblem problem(MomentsOf(matches), options);
    problem.AddMoments();
    return problem.Solve();
  }
  // A robust loss needs a residual block for each pose, and seven unknowns need no more.
  constexpr size_t kMaxRobustMatches = 20'000;
  constexpr double kGrossScales = 10;
  const Moments half = MomentsOf(BestFittingHalf(matches, options.kind));
  const Alignment start = ClosedFormAlignment(half, options.kind);
  // However far off a pose is, the loss leaves it the same pull on the scale.
  const double gross_m =
      kGrossScales *
      std::max(options.robust_scale_m, std::sqrt(AlignedMeanSquareM2(half, options.kind)));
  AlignmentProblem problem(half, options);
  for (const PoseMatch& match : Thinned(matches, kMaxRobustMatches)) {
    if ((start(match.estimate).p - match.reference.p).norm() <= gross_m) problem.AddMatch(match);
  }
  return problem.Solve();
}

}  // namespace rivio

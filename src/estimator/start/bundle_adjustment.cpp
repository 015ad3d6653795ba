#include "estimator/start/bundle_adjustment.h"

#include <ceres/loss_function.h>
#include <ceres/problem.h>
#include <ceres/solver.h>

#include <algorithm>
#include <memory>
#include <utility>

#include "common/statistics.h"
#include "estimator/solve.h"
#include "estimator/start/factors.h"
#include "geometry/ray_frame.h"
#include "rivio/geometry/so3.h"

namespace rivio {
namespace {

constexpr double kGyroBiasPriorRadps = 0.1;
constexpr double kRobustScaleSigmas = 2.5;
/// Weak, and only there to hold the unit of length and the depths that no parallax shows.
constexpr double kInverseDepthPriorShare = 10;

/// `weights * (values - mean)`, entry by entry.
class DiagonalPrior final : public ceres::SizedCostFunction<3, 3> {
 public:
  DiagonalPrior(Eigen::Vector3d weights, Eigen::Vector3d mean)
      : weights_(std::move(weights)), mean_(std::move(mean)) {}

  bool Evaluate(const double* const* blocks, double* residuals, double** jacobians) const override {
    for (int i = 0; i < 3; ++i) residuals[i] = weights_[i] * (blocks[0][i] - mean_[i]);
    if (jacobians != nullptr) StoreJacobian(Eigen::Matrix3d(weights_.asDiagonal()), jacobians[0]);
    return true;
  }

 private:
  Eigen::Vector3d weights_;
  Eigen::Vector3d mean_;
};

ceres::Problem::Options BorrowingLoss() {
  ceres::Problem::Options options;
  options.loss_function_ownership = ceres::DO_NOT_TAKE_OWNERSHIP;
  return options;
}

class WindowProblem {
 public:
  WindowProblem(const MotionWindow& window, const VisualStructure& guess)
      : window_(window),
        guess_(guess),
        values_(6 * window.keyframes() + 3 + 3 * window.features.size()),
        problem_(BorrowingLoss()) {
    AddMotion();
    std::vector<double> inverse_depths;
    for (size_t i = 0; i < window.features.size(); ++i) inverse_depths.push_back(AddFeature(i));
    const double typical = std::max(Quantile(inverse_depths, 0.75), 1e-3);
    for (size_t i = 0; i < window.features.size(); ++i) {
      problem_.AddResidualBlock(
          new DiagonalPrior({0, 0, 1 / (kInverseDepthPriorShare * typical)}, {0, 0, typical}),
          nullptr, PointBlock(i));
    }
  }

  std::optional<VisualStructure> Solve() {
    ceres::Solver::Options options;
    options.linear_solver_type = ceres::DENSE_SCHUR;
    options.linear_solver_ordering = ordering_;
    options.max_num_iterations = 25;
    options.function_tolerance = 1e-3;
    options.initial_trust_region_radius = 1e5;
    if (!SolveQuietly(options, problem_).IsSolutionUsable()) return std::nullopt;

    VisualStructure refined = guess_;
    refined.gyro_bias_radps += Eigen::Vector3d(BiasBlock());
    for (int k = 0; k < window_.keyframes(); ++k) {
      refined.poses[k] = {ExpSo3(Eigen::Vector3d(PoseBlock(k))) * guess_.poses[k].R,
                          Eigen::Vector3d(PoseBlock(k) + 3)};
    }
    refined.inlier_share = InlierShare();
    return refined;
  }

 private:
  // All blocks lie in one vector, because Ceres orders them by address and results must repeat.
  double* PoseBlock(int keyframe) { return &values_[6 * static_cast<size_t>(keyframe)]; }
  double* BiasBlock() { return PoseBlock(window_.keyframes()); }
  double* PointBlock(size_t feature) { return BiasBlock() + 3 + 3 * feature; }

  void AddBlock(double* values, int size, int elimination_group) {
    problem_.AddParameterBlock(values, size);
    ordering_->AddElementToGroup(values, elimination_group);
  }

  void AddMotion() {
    for (int k = 0; k < window_.keyframes(); ++k) {
      Eigen::Vector3d::Map(PoseBlock(k) + 3) = guess_.poses[k].p;
      AddBlock(PoseBlock(k), 6, 1);
    }
    problem_.SetParameterBlockConstant(PoseBlock(0));
    AddBlock(BiasBlock(), 3, 1);
    problem_.AddResidualBlock(new DiagonalPrior(Eigen::Vector3d::Constant(1 / kGyroBiasPriorRadps),
                                                -guess_.gyro_bias_radps),
                              nullptr, BiasBlock());
    for (int k = 1; k < window_.keyframes(); ++k) {
      const double dt_s = window_.ElapsedS(k) - window_.ElapsedS(k - 1);
      // The images need little help, and the calibration may be rough.
      const double density = std::max(window_.noises[k - 1].gyro_density, window_.ray_sigma_rad);
      problem_.AddResidualBlock(
          new GyroFactor(guess_.poses[k - 1].R, guess_.poses[k].R, dt_s, density), &loss_,
          PoseBlock(k - 1), PoseBlock(k), BiasBlock());
    }
  }

  /// Returns its first inverse depth.
  double AddFeature(size_t index) {
    const WindowFeature& feature = window_.features[index];
    const std::vector<Ray> rays = guess_.RaysOf(window_, feature);
    const Pose T_w_a{FrameAlong(rays.front().direction), rays.front().origin};
    double* point = PointBlock(index);
    point[2] = std::max(BoundInverseDepth(rays).estimate_per_m, 0.0);
    AddBlock(point, 3, 0);
    for (const WindowObservation& observation : feature.observations) {
      observations_.push_back(problem_.AddResidualBlock(
          new BearingFactor(guess_.poses[observation.keyframe].R, T_w_a, observation.ray_i,
                            window_.baselines_i_m[observation.camera], window_.ray_sigma_rad),
          &loss_, PoseBlock(observation.keyframe), point));
    }
    return point[2];
  }

  double InlierShare() const {
    double inliers = 0;
    for (const ceres::ResidualBlockId id : observations_) {
      double half_square = 0;
      problem_.EvaluateResidualBlock(id, false, &half_square, nullptr, nullptr);
      if (2 * half_square < window_.inlier_sigmas * window_.inlier_sigmas) ++inliers;
    }
    return inliers / static_cast<double>(observations_.size());
  }

  const MotionWindow& window_;
  const VisualStructure& guess_;
  std::vector<double> values_;
  ceres::CauchyLoss loss_{kRobustScaleSigmas};
  ceres::Problem problem_;
  std::shared_ptr<ceres::ParameterBlockOrdering> ordering_ =
      std::make_shared<ceres::ParameterBlockOrdering>();
  std::vector<ceres::ResidualBlockId> observations_;
};

}  // namespace

std::optional<VisualStructure> AdjustBundle(const MotionWindow& window,
                                            const VisualStructure& guess) {
  return WindowProblem(window, guess).Solve();
}

}  // namespace rivio

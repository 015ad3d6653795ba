#include "estimator/init/refinement.h"

#include <ceres/crs_matrix.h>
#include <ceres/loss_function.h>
#include <ceres/normal_prior.h>
#include <ceres/problem.h>
#include <ceres/solver.h>

#include <algorithm>

#include "common/statistics.h"
#include "estimator/factors/bearing_factor.h"
#include "estimator/factors/preintegrated_imu_factor.h"
#include "estimator/init/stationary_start.h"
#include "geometry/linear_solvers.h"
#include "geometry/ray_frame.h"
#include "geometry/triangulation.h"
#include "rivio/geometry/so3.h"

namespace rivio {
namespace {

// Weak priors, which only matter where the motion leaves something undetermined.
constexpr double kSpeedPriorMps = 5;
constexpr double kGyroBiasPriorRadps = 0.1;
constexpr double kTypicalInverseDepthPerM = 0.2;
constexpr double kInverseDepthPriorPerM = 5;

constexpr double kRobustScaleSigmas = 2.5;

ceres::CostFunction* DiagonalPrior(const Eigen::VectorXd& weights, const Eigen::VectorXd& mean) {
  return new ceres::NormalPrior(weights.asDiagonal(), mean);
}

ceres::Problem::Options BorrowingLoss() {
  ceres::Problem::Options options;
  options.loss_function_ownership = ceres::DO_NOT_TAKE_OWNERSHIP;
  return options;
}

class WindowProblem {
 public:
  WindowProblem(const MotionWindow& window, const NavState& guess)
      : window_(window),
        guesses_(window.DeadReckon(guess)),
        values_(PointOffset(window.features.size())),
        problem_(BorrowingLoss()) {
    AddMotion();
    for (size_t i = 0; i < window.features.size(); ++i) AddFeature(i);
  }

  std::optional<RefinedWindow> Solve() {
    ceres::Solver::Options options;
    options.linear_solver_type = ceres::DENSE_SCHUR;
    options.linear_solver_ordering = ordering_;
    options.max_num_iterations = 60;
    options.function_tolerance = 1e-5;
    options.initial_trust_region_radius = 1e6;
    options.logging_type = ceres::SILENT;
    ceres::Solver::Summary summary;
    ceres::Solve(options, &problem_, &summary);
    if (!summary.IsSolutionUsable()) return std::nullopt;

    RefinedWindow refined;
    refined.first = {{ExpSo3(values_.head<3>()) * guesses_.front().T_w_i.R, {0, 0, 0}},
                     values_.segment<3>(kVelocityError),
                     values_.segment<3>(BiasOffset()),
                     values_.segment<3>(BiasOffset() + 3)};
    refined.cost = summary.final_cost;
    refined.inlier_share = InlierShare();
    refined.median_inverse_depth = MedianInverseDepth();
    if (!FillUncertainty(refined)) return std::nullopt;
    return refined;
  }

 private:
  // All blocks lie in one vector, because Ceres orders them by address and results must repeat.
  int BiasOffset() const { return 9 * window_.keyframes(); }
  int PointOffset(size_t feature) const { return BiasOffset() + 6 + 3 * static_cast<int>(feature); }
  double* PoseBlock(int keyframe) { return &values_[9 * keyframe]; }
  double* VelocityBlock(int keyframe) { return PoseBlock(keyframe) + kVelocityError; }

  void AddBlock(double* values, int size, int elimination_group) {
    problem_.AddParameterBlock(values, size);
    ordering_->AddElementToGroup(values, elimination_group);
    blocks_.push_back(values);
  }

  void AddMotion() {
    for (int k = 0; k < window_.keyframes(); ++k) {
      values_.segment<9>(9 * k) << 0, 0, 0, guesses_[k].T_w_i.p, guesses_[k].v_w_mps;
      AddBlock(PoseBlock(k), 6, 1);
      AddBlock(VelocityBlock(k), 3, 1);
    }
    double* biases = &values_[BiasOffset()];
    Vector6d::Map(biases) << guesses_[0].gyro_bias_radps, guesses_[0].accel_bias_mps2;
    AddBlock(biases, 6, 1);
    for (int k = 1; k < window_.keyframes(); ++k) {
      problem_.AddResidualBlock(
          new PreintegratedImuFactor(guesses_[k - 1], guesses_[k], window_.readings[k - 1],
                                     window_.rig.imu_noise),
          nullptr, PoseBlock(k - 1), VelocityBlock(k - 1), PoseBlock(k), VelocityBlock(k), biases);
    }
    Vector6d weights = Vector6d::Constant(1 / kGaugeSigma);
    weights.head<2>().setZero();
    problem_.AddResidualBlock(DiagonalPrior(weights, Vector6d::Zero()), nullptr, PoseBlock(0));
    problem_.AddResidualBlock(
        DiagonalPrior(Eigen::Vector3d::Constant(1 / kSpeedPriorMps), Eigen::Vector3d::Zero()),
        nullptr, VelocityBlock(0));
    weights.head<3>().setConstant(1 / kGyroBiasPriorRadps);
    weights.tail<3>().setConstant(1 / kAccelBiasPriorMps2);
    problem_.AddResidualBlock(DiagonalPrior(weights, Vector6d::Zero()), nullptr, biases);
  }

  void AddFeature(size_t index) {
    std::vector<Ray> rays;
    for (const WindowObservation& observation : window_.features[index]) {
      rays.push_back({window_.CameraCentre(observation, guesses_),
                      guesses_[observation.keyframe].T_w_i.R * observation.ray_i});
    }
    const Pose T_w_a{FrameAlong(rays.front().direction), rays.front().origin};
    const auto located = Triangulate(rays);
    double* point = &values_[PointOffset(index)];
    Eigen::Vector3d::Map(point) << 0, 0, located ? 1 / located->depth_m : 0;
    AddBlock(point, 3, 0);
    for (const WindowObservation& observation : window_.features[index]) {
      observations_.push_back(problem_.AddResidualBlock(
          new BearingFactor(guesses_[observation.keyframe].T_w_i.R, T_w_a, observation.ray_i,
                            window_.rig.cameras[observation.camera].T_i_c.p, window_.ray_sigma_rad),
          &loss_, PoseBlock(observation.keyframe), point));
    }
    problem_.AddResidualBlock(DiagonalPrior(Eigen::Vector3d(0, 0, 1 / kInverseDepthPriorPerM),
                                            Eigen::Vector3d(0, 0, kTypicalInverseDepthPerM)),
                              nullptr, point);
  }

  double InlierShare() const {
    const auto inliers = std::ranges::count_if(observations_, [&](ceres::ResidualBlockId id) {
      double half_square = 0;
      problem_.EvaluateResidualBlock(id, false, &half_square, nullptr, nullptr);
      return 2 * half_square < window_.inlier_sigmas * window_.inlier_sigmas;
    });
    return static_cast<double>(inliers) / static_cast<double>(observations_.size());
  }

  double MedianInverseDepth() const {
    std::vector<double> all;
    for (size_t i = 0; i < window_.features.size(); ++i) all.push_back(values_[PointOffset(i) + 2]);
    return Median(all);
  }

  /// `J^T J` with the points eliminated.
  Eigen::MatrixXd MotionInformation() {
    ceres::Problem::EvaluateOptions options;
    options.parameter_blocks = blocks_;
    ceres::CRSMatrix jacobian;
    problem_.Evaluate(options, nullptr, nullptr, nullptr, &jacobian);
    Eigen::MatrixXd all = Eigen::MatrixXd::Zero(values_.size(), values_.size());
    for (int row = 0; row < jacobian.num_rows; ++row) {
      for (int a = jacobian.rows[row]; a < jacobian.rows[row + 1]; ++a) {
        for (int b = jacobian.rows[row]; b < jacobian.rows[row + 1]; ++b) {
          all(jacobian.cols[a], jacobian.cols[b]) += jacobian.values[a] * jacobian.values[b];
        }
      }
    }
    const int size = PointOffset(0);
    Eigen::MatrixXd reduced = all.topLeftCorner(size, size);
    for (int point = size; point < values_.size(); point += 3) {
      const Eigen::MatrixX3d mixed = all.block(0, point, size, 3);
      const Eigen::MatrixX3d scaled =
          mixed.lazyProduct(all.block<3, 3>(point, point).inverse().eval());
      reduced -= scaled.lazyProduct(mixed.transpose());
    }
    return reduced;
  }

  bool FillUncertainty(RefinedWindow& refined) {
    Eigen::MatrixXd covariance = MotionInformation();
    if (Eigen::MatrixXd factor = covariance; !FactorCholesky(factor)) return false;
    InvertInPlace(covariance);
    const auto offset = [&](int entry) { return entry < 9 ? entry : BiasOffset() + entry - 9; };
    for (int i = 0; i < kNavErrorSize; ++i) {
      for (int j = 0; j < kNavErrorSize; ++j) {
        refined.covariance(i, j) = covariance(offset(i), offset(j));
      }
    }
    double variance = 0;
    double distance2 = 0;
    for (int at = kPositionError; at < BiasOffset(); at += 9) {
      variance += covariance.diagonal().segment<3>(at).sum();
      distance2 += values_.segment<3>(at).squaredNorm();
    }
    refined.relative_scale_sigma = std::sqrt(variance / distance2);
    return refined.covariance.allFinite();
  }

  const MotionWindow& window_;
  std::vector<NavState> guesses_;
  Eigen::VectorXd values_;
  ceres::CauchyLoss loss_{kRobustScaleSigmas};
  ceres::Problem problem_;
  std::shared_ptr<ceres::ParameterBlockOrdering> ordering_ =
      std::make_shared<ceres::ParameterBlockOrdering>();
  std::vector<double*> blocks_;
  std::vector<ceres::ResidualBlockId> observations_;
};

}  // namespace

std::optional<RefinedWindow> RefineWindow(const MotionWindow& window, const NavState& guess) {
  return WindowProblem(window, guess).Solve();
}

}  // namespace rivio

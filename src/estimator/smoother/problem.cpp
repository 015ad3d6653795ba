#include "estimator/smoother/problem.h"

#include <ceres/loss_function.h>
#include <ceres/problem.h>
#include <ceres/solver.h>

#include <cmath>
#include <stdexcept>

#include "common/statistics.h"
#include "common/time.h"
#include "estimator/imu/local_noise.h"
#include "estimator/smoother/factors/imu_factor.h"
#include "estimator/smoother/factors/reprojection_factor.h"
#include "estimator/solve.h"
#include "estimator/zero_velocity.h"
#include "rivio/geometry/so3.h"

namespace rivio::smoother {
namespace {

using Entries = std::vector<PriorFactor::Entry>;

/// Where each loss leaves the square, in standard deviations of the whole residual.
constexpr double kPixelLossScale = 1.5;
constexpr double kImuLossScale = 8;

bool IsReprojection(const Factor& factor) {
  return dynamic_cast<const ReprojectionFactor*>(&factor) != nullptr;
}

/// A bad track is forgotten.
ceres::LossFunction* PixelLoss() {
  static ceres::CauchyLoss loss(kPixelLossScale);
  return &loss;
}

/// The IMU only yields, as nothing else may join its two keyframes.
ceres::LossFunction* LossOf(const Factor& factor) {
  static ceres::HuberLoss imu_loss(kImuLossScale);
  if (factor.variables().size() == 1) return nullptr;
  return IsReprojection(factor) ? PixelLoss() : &imu_loss;
}

/// Ends a solve after some steps that were taken, or when told to.
class StepCounter final : public ceres::IterationCallback {
 public:
  StepCounter(int most_steps, const std::function<bool()>& go_on)
      : steps_left_(most_steps), go_on_(go_on) {}

  ceres::CallbackReturnType operator()(const ceres::IterationSummary& summary) override {
    if (summary.iteration > 0 && summary.step_is_successful) --steps_left_;
    return go_on_() && steps_left_ > 0 ? ceres::SOLVER_CONTINUE
                                       : ceres::SOLVER_TERMINATE_SUCCESSFULLY;
  }

 private:
  int steps_left_;
  const std::function<bool()>& go_on_;
};

/// A change of scale, which the IMU may ask of the whole graph, is linear in depths but not in
/// their inverses. Those are the better choice only where a depth is vague.
bool VariesByDepth(const Landmark& landmark) {
  constexpr double kWellKnownShare = 0.05;
  return landmark.assumed_per_m == 0 && landmark.depth_sigma_share < kWellKnownShare;
}

ImuNoise NoiseAfter(int keyframe, const Graph& graph, const EstimatorInput& input) {
  // A filter must allow for the worst at every turn. Here the residuals raise the noise if need be.
  constexpr double kTurnAllowanceShare = 0.25;
  // A gap in the log raises the noise of the piece that holds it, and not of the whole interval.
  constexpr int64_t kPieceNs = 50'000'000;
  const Keyframe& from = graph.keyframes[keyframe];
  const Keyframe& to = graph.keyframes[keyframe + 1];
  const double span_s = ToSeconds(to.t_ns - from.t_ns);
  const double turn_radps = kTurnAllowanceShare *
                            LogSo3(from.state.T_w_i.R.transpose() * to.state.T_w_i.R).norm() /
                            span_s;
  const ImuNoise& stated = input.rig.imu_noise;
  ImuNoise noise = AssumedImuNoise(stated, input.options);
  double gyro_variance = std::pow(input.options.gyro_turn_noise * turn_radps, 2);
  double accel_variance = 0;
  for (int64_t t_ns = from.t_ns; t_ns < to.t_ns; t_ns += kPieceNs) {
    const int64_t end_ns = std::min(t_ns + kPieceNs, to.t_ns);
    const ImuNoise local = LocalImuNoise(noise, input.imu, t_ns, end_ns);
    gyro_variance += std::pow(local.gyro_density, 2) * ToSeconds(end_ns - t_ns) / span_s;
    accel_variance += std::pow(local.accel_density, 2) * ToSeconds(end_ns - t_ns) / span_s;
  }
  noise.gyro_density = std::max(graph.gyro_noise_factor * std::sqrt(gyro_variance),
                                std::min(stated.gyro_density, noise.gyro_density));
  noise.accel_density = std::max(graph.accel_noise_factor * std::sqrt(accel_variance),
                                 std::min(stated.accel_density, noise.accel_density));
  noise.accel_walk = std::hypot(noise.accel_walk, input.options.accel_turn_walk * turn_radps);
  return noise;
}

}  // namespace

Problem::Problem(const EstimatorInput& input, RigParameters& rig, Graph& graph)
    : rig_(rig),
      graph_(graph),
      of_landmarks_(graph.landmarks.size()),
      of_keyframes_(graph.keyframes.size()) {
  for (const Keyframe& keyframe : graph.keyframes) {
    const NavState& state = keyframe.state;
    first_rotations_.push_back(state.T_w_i.R);
    values_.insert(values_.end(), 3, 0.0);
    for (const auto* part :
         {&state.T_w_i.p, &state.v_w_mps, &state.gyro_bias_radps, &state.accel_bias_mps2}) {
      values_.insert(values_.end(), part->data(), part->data() + 3);
    }
  }
  const Eigen::VectorXd calibration = rig.ValuesOf(graph);
  values_.insert(values_.end(), calibration.data(), calibration.data() + rig.size());

  for (const Landmark& landmark : graph.landmarks) {
    const Eigen::Vector3d& x = landmark.coordinates;
    values_.insert(values_.end(), {x.x(), x.y(), VariesByDepth(landmark) ? 1 / x.z() : x.z()});
  }
  UpdateGraph();

  AddPriors(input.start);
  for (int k = 0; k < std::ssize(graph.keyframes); ++k) {
    if (graph.keyframes[k].stationary) {
      of_keyframes_[k].push_back(std::make_unique<PriorFactor>(
          Variable::MotionOf(k), 0, Entries(3, {0, kStationarySpeedSigmaMps})));
    }
    if (k + 1 == std::ssize(graph.keyframes)) break;
    of_keyframes_[k].push_back(
        std::make_unique<PreintegratedImuFactor>(graph, k, input.imu, NoiseAfter(k, graph, input)));
  }
  for (int i = 0; i < std::ssize(graph.landmarks); ++i) AddLandmarkFactors(i);
}

void Problem::AddPriors(const FilterStart& start) {
  // A start's tilt and rates come from the measurements that are about to be used again.
  constexpr double kWidening = 10;
  constexpr double kLeastSigma = 1e-6;
  const NavState& state = start.state;
  const std::array<Eigen::Vector3d, 5> means = {
      LogSo3(state.T_w_i.R * first_rotations_.front().transpose()), state.T_w_i.p, state.v_w_mps,
      state.gyro_bias_radps, state.accel_bias_mps2};
  Entries pose;
  Entries motion;
  for (int i = 0; i < kNavErrorSize; ++i) {
    const bool is_measured = i < kRotationError + 2 || (i >= kVelocityError && i < kAccelBiasError);
    const double sigma = std::max(std::sqrt(start.covariance(i, i)), kLeastSigma);
    (i < kVelocityError ? pose : motion)
        .push_back({means[i / 3][i % 3], is_measured ? kWidening * sigma : sigma});
  }
  // A calibration that is off at all may be far off, so its prior gives way.
  constexpr double kTrustedSigmas = 2;
  Entries rig;
  for (const double value : rig_.ValuesOf(graph_))
    rig.push_back(
        {0, graph_.doubts_calibration ? std::max(1.0, std::abs(value) / kTrustedSigmas) : 1});
  Factors& factors = of_keyframes_.front();
  factors.push_back(std::make_unique<PriorFactor>(Variable::PoseOf(0), 0, pose));
  factors.push_back(std::make_unique<PriorFactor>(Variable::MotionOf(0), 0, motion));
  factors.push_back(
      std::make_unique<PriorFactor>(Variable{Variable::Kind::kRig, 0, rig_.size()}, 0, rig));
}

void Problem::AddLandmarkFactors(int index) {
  const Landmark& landmark = graph_.landmarks[index];
  if (landmark.rejected) return;
  Factors& factors = of_landmarks_[index];
  for (int i = 0; i < std::ssize(landmark.measurements); ++i)
    factors.push_back(std::make_unique<ReprojectionFactor>(graph_, rig_, index, i));
  if (landmark.assumed_per_m == 0) return;
  // It only keeps the depth from running away: any other mean would pull on the whole scale.
  // The idle row gives all factors of landmarks two, for which Ceres has faster code.
  factors.push_back(std::make_unique<PriorFactor>(
      Variable::PointOf(index), 1,
      Entries{{0, INFINITY}, {landmark.coordinates.z(), landmark.assumed_per_m}}));
}

double* Problem::ValuesOf(const Variable& variable) {
  using Kind = Variable::Kind;
  const auto index = static_cast<size_t>(variable.index);
  double* rig = &values_[kNavErrorSize * graph_.keyframes.size()];
  if (variable.kind == Kind::kRig) return rig;
  if (variable.kind == Kind::kLandmark) return rig + rig_.size() + 3 * index;
  return &values_[kNavErrorSize * index + (variable.kind == Kind::kMotion ? kVelocityError : 0)];
}

void Problem::UpdateGraph() {
  const double* values = values_.data();
  for (size_t k = 0; k < graph_.keyframes.size(); ++k, values += kNavErrorSize) {
    const auto part = [&](int first) { return Eigen::Vector3d(values + first); };
    Keyframe& keyframe = graph_.keyframes[k];
    keyframe.d_rotation = LeftJacobianSo3(part(kRotationError));
    keyframe.state = {{ExpSo3(part(kRotationError)) * first_rotations_[k], part(kPositionError)},
                      part(kVelocityError),
                      part(kGyroBiasError),
                      part(kAccelBiasError)};
  }
  rig_.Apply(values, graph_);
  values += rig_.size();

  for (Landmark& landmark : graph_.landmarks) {
    const bool by_depth = VariesByDepth(landmark);
    landmark.coordinates = {values[0], values[1], by_depth ? 1 / values[2] : values[2]};
    landmark.d_inverse_depth = by_depth ? -1 / (values[2] * values[2]) : 1;
    values += 3;
  }
}

void Problem::PrepareForEvaluation(bool /*with_jacobians*/, bool /*is_new_point*/) {
  UpdateGraph();
}

ImuMisfit Problem::MeasureImuMisfit() const {
  std::array<std::vector<double>, 2> squares;
  for (size_t k = 0; k + 1 < of_keyframes_.size(); ++k) {
    Vector15d residuals;
    of_keyframes_[k].back()->Evaluate(nullptr, residuals.data(), nullptr);
    squares[0].push_back(residuals.head<3>().squaredNorm() / 3);
    squares[1].push_back(residuals.segment<6>(kPositionError).squaredNorm() / 6);
  }
  // The medians of chi-square for each of three and of six degrees of freedom.
  return {std::sqrt(Median(squares[0]) / 0.789), std::sqrt(Median(squares[1]) / 0.891)};
}

bool Problem::Solve(int most_steps, const std::function<bool()>& go_on) {
  ceres::Problem::Options borrowing;
  borrowing.cost_function_ownership = ceres::DO_NOT_TAKE_OWNERSHIP;
  borrowing.loss_function_ownership = ceres::DO_NOT_TAKE_OWNERSHIP;
  borrowing.disable_all_safety_checks = true;
  borrowing.evaluation_callback = this;
  ceres::ScaledLoss shared_loss(PixelLoss(), graph_.track_weight, ceres::DO_NOT_TAKE_OWNERSHIP);
  ceres::Problem problem(borrowing);
  const auto ordering = std::make_shared<ceres::ParameterBlockOrdering>();
  std::vector<double*> blocks;
  for (const auto* groups : {&of_keyframes_, &of_landmarks_}) {
    for (const Factors& factors : *groups) {
      for (const auto& factor : factors) {
        blocks.clear();
        for (const Variable& variable : factor->variables()) blocks.push_back(ValuesOf(variable));
        problem.AddResidualBlock(factor.get(),
                                 IsReprojection(*factor) ? &shared_loss : LossOf(*factor), blocks);
        if (groups == &of_landmarks_) blocks.resize(factor == factors.front() ? 1 : 0);
        for (double* block : blocks)
          ordering->AddElementToGroup(block, groups == &of_landmarks_ ? 0 : 1);
      }
    }
  }

  StepCounter callback(most_steps, go_on);
  ceres::Solver::Options options;
  options.linear_solver_type = ceres::SPARSE_SCHUR;
  options.linear_solver_ordering = ordering;
  options.max_num_iterations = 4 * most_steps;
  options.function_tolerance = 1e-3;
  options.parameter_tolerance = 0;
  // Any usual damping would freeze the drift and the scale, which the measurements hold so weakly.
  options.initial_trust_region_radius = 1e11;
  options.callbacks = {&callback};
  const ceres::Solver::Summary summary = SolveQuietly(options, problem);
  if (!summary.IsSolutionUsable()) throw std::runtime_error("Ceres gave up: " + summary.message);
  UpdateGraph();
  return summary.termination_type == ceres::CONVERGENCE;
}

Eigen::MatrixXd Problem::JacobianOf(const Factor& factor) {
  const Eigen::Index rows = factor.num_residuals();
  std::vector<const double*> blocks;
  Eigen::Index columns = 0;
  for (const Variable& variable : factor.variables()) {
    blocks.push_back(ValuesOf(variable));
    columns += variable.size;
  }
  std::vector<double> entries(rows * columns);
  std::vector<double*> jacobians = {entries.data()};
  for (const Variable& variable : factor.variables())
    jacobians.push_back(jacobians.back() + rows * variable.size);
  Eigen::VectorXd residuals(rows);
  factor.Evaluate(blocks.data(), residuals.data(), jacobians.data());

  // The loss also lowers the weight of ordinary residuals, which says nothing of their noise.
  constexpr double kLeastOrdinaryWeight = 0.4;
  double weight = 1;
  if (const ceres::LossFunction* loss = LossOf(factor)) {
    std::array<double, 3> derivatives{};
    loss->Evaluate(residuals.squaredNorm(), derivatives.data());
    weight = std::sqrt(std::min(derivatives[1] / kLeastOrdinaryWeight, 1.0));
  }
  if (IsReprojection(factor)) weight *= std::sqrt(graph_.track_weight);
  Eigen::MatrixXd jacobian(rows, columns);
  const double* entry = entries.data();
  int first = 0;
  for (const Variable& variable : factor.variables()) {
    for (int i = 0; i < rows; ++i) {
      for (int j = 0; j < variable.size; ++j) jacobian(i, first + j) = weight * *entry++;
    }
    first += variable.size;
  }
  return jacobian;
}

}  // namespace rivio::smoother

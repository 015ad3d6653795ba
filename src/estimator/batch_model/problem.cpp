#include "estimator/batch_model/problem.h"

#include <cmath>
#include <numeric>

#include "common/statistics.h"
#include "common/time.h"
#include "estimator/batch_model/factors/imu_factor.h"
#include "estimator/batch_model/factors/track_factor.h"
#include "estimator/imu/local_noise.h"
#include "estimator/stationary_detector.h"
#include "rivio/geometry/so3.h"

namespace rivio::batch {
namespace {

/// A change of scale, which the IMU may ask of the whole graph, is linear in a point's Cartesian
/// coordinates but not in its inverse depth. That is the better choice only where a depth is vague.
void MoveLandmark(const Eigen::Vector3d& change, Landmark& landmark) {
  constexpr double kWellKnownShare = 0.05;
  constexpr double kLeastDepthFactor = 0.3;
  Eigen::Vector3d& x = landmark.coordinates;
  if (landmark.assumed_per_m > 0 || landmark.depth_sigma_share >= kWellKnownShare) {
    x += change;
    return;
  }
  const double depth_factor = std::max(1 - change.z() / x.z(), kLeastDepthFactor);
  x.head<2>() += change.head<2>() / depth_factor;
  x.z() /= depth_factor;
}

ImuNoise NoiseAfter(int keyframe, const Graph& graph, const EstimatorInput& input) {
  // A filter must allow for the worst at every turn. Here the residuals raise the noise if need be.
  constexpr double kTurnAllowanceShare = 0.25;
  // A gap in the log raises the noise of the piece that holds it, and not of the whole interval.
  constexpr int64_t kPieceNs = 50'000'000;
  constexpr double kMuteAccelDensity = 30;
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
  if (graph.is_scale_free) noise.accel_density = kMuteAccelDensity;
  noise.accel_walk = std::hypot(noise.accel_walk, input.options.accel_turn_walk * turn_radps);
  return noise;
}

}  // namespace

void Move(const Step& step, double share, RigParameters& rig, Graph& graph) {
  rig.Apply(rig.values() + share * step.rig, graph);
  for (size_t k = 0; k < graph.keyframes.size(); ++k) {
    const auto part = [&](int first) -> Eigen::Vector3d {
      return share * step.keyframes[k].segment<3>(first);
    };
    NavState& state = graph.keyframes[k].state;
    state.T_w_i.R = ExpSo3(part(kRotationError)) * state.T_w_i.R;
    state.T_w_i.p += part(kPositionError);
    state.v_w_mps += part(kVelocityError);
    state.gyro_bias_radps += part(kGyroBiasError);
    state.accel_bias_mps2 += part(kAccelBiasError);
  }
  for (size_t i = 0; i < graph.landmarks.size(); ++i) {
    if (!graph.landmarks[i].rejected) MoveLandmark(share * step.landmarks[i], graph.landmarks[i]);
  }
}

Problem::Problem(const EstimatorInput& input, RigParameters& rig, Graph& graph)
    : rig_(rig), graph_(graph), solver_(graph, factors_, rig) {
  const int count = static_cast<int>(graph.keyframes.size());
  factors_.of_keyframes.resize(count);
  const auto add_prior = [&](const StatePrior& prior) {
    factors_.of_keyframes[prior.keyframe].push_back(std::make_unique<PriorFactor>(graph, prior));
  };
  for (const StatePrior& prior : graph.priors) add_prior(prior);
  for (int k = 0; k < count; ++k) {
    if (graph.keyframes[k].stationary) {
      StatePrior still = {k, {graph.keyframes[k].state.T_w_i}};
      still.sigmas.segment<3>(kVelocityError).setConstant(kStationarySpeedSigmaMps);
      add_prior(still);
    }
    if (!graph.HasImuAfter(k)) continue;
    factors_.of_keyframes[k].push_back(
        std::make_unique<PreintegratedImuFactor>(graph, k, input.imu, NoiseAfter(k, graph, input)));
  }
  for (int i = 0; i < std::ssize(graph.landmarks); ++i) {
    factors_.of_landmarks.push_back(
        graph.landmarks[i].rejected ? nullptr : std::make_unique<TrackFactor>(graph, i));
  }
}

double Problem::Cost() const {
  double sum = 0;
  std::vector<double> residuals;
  const auto add = [&](const Factor& factor) {
    residuals.resize(factor.residuals());
    factor.Evaluate(residuals.data(), {});
    const RobustLoss& loss = factor.loss();
    for (auto group = residuals.begin(); group != residuals.end(); group += loss.group_size)
      sum +=
          loss.weight * loss.Cost(std::inner_product(group, group + loss.group_size, group, 0.0));
  };
  for (const auto& factor : factors_.of_landmarks) {
    if (factor) add(*factor);
  }
  for (const auto& factors : factors_.of_keyframes) {
    for (const auto& factor : factors) add(*factor);
  }
  const auto& [means, sigmas] = rig_.prior;
  for (int i = 0; i < rig_.size(); ++i) {
    if (sigmas[i] > 0) sum += std::pow((rig_.values()[i] - means[i]) / sigmas[i], 2);
  }
  return sum / 2;
}

ImuMisfit Problem::MeasureImuMisfit() const {
  std::array<std::vector<double>, 2> squares;
  for (int k = 0; k < std::ssize(graph_.keyframes); ++k) {
    if (!graph_.HasImuAfter(k)) continue;
    Vector15d residuals;
    factors_.of_keyframes[k].back()->Evaluate(residuals.data(), {});
    squares[0].push_back(residuals.head<3>().squaredNorm() / 3);
    squares[1].push_back(residuals.segment<6>(kPositionError).squaredNorm() / 6);
  }
  // The medians of chi-square for each of three and of six degrees of freedom.
  return {std::sqrt(Median(squares[0]) / 0.789), std::sqrt(Median(squares[1]) / 0.891)};
}

/// Any usual damping would freeze the drift and the scale, which the measurements hold so weakly.
/// So a step that fails keeps its direction, and is only shortened.
double Problem::TakeStep(const Step& step, double cost) {
  constexpr double kShortestShare = 0.01;
  constexpr double kShortening = 0.4;
  const std::vector<Keyframe> keyframes = graph_.keyframes;
  const Eigen::VectorXd rig = rig_.values();
  std::vector<Eigen::Vector3d> points;
  points.reserve(graph_.landmarks.size());
  for (const Landmark& landmark : graph_.landmarks) points.push_back(landmark.coordinates);
  for (double share = 1; share > kShortestShare;) {
    Move(step, share, rig_, graph_);
    const double new_cost = Cost();
    if (new_cost < cost) return new_cost;
    std::ranges::copy(keyframes, graph_.keyframes.begin());
    rig_.Apply(rig, graph_);
    for (size_t i = 0; i < points.size(); ++i) graph_.landmarks[i].coordinates = points[i];
    share *= kShortening;
  }
  return cost;
}

bool Problem::Solve(int most_steps, const std::function<void()>& on_step) {
  constexpr double kSettledShare = 1e-3;
  double cost = Cost();
  for (int i = 0; i < most_steps; ++i) {
    solver_.Factorise(FrontalSolver::Weights::kOfLoss);
    const double before = std::exchange(cost, TakeStep(solver_.FindStep(), cost));
    on_step();
    if (before - cost < kSettledShare * before) return true;
  }
  return false;
}

RigLikelihood Problem::FindRigLikelihood() {
  return solver_.Factorise(FrontalSolver::Weights::kOfLoss);
}

Marginals Problem::FindMarginals() {
  solver_.Factorise(FrontalSolver::Weights::kOfNoise);
  return solver_.FindMarginals();
}

}  // namespace rivio::batch

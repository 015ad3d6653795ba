#include "estimator/batch_model/adjustment.h"

#include <algorithm>

#include "estimator/batch_model/graph_builder.h"
#include "estimator/batch_model/track_weights.h"

namespace rivio::batch {
namespace {

constexpr double kLeastUsualGyroMisfit = 0.3;
/// The velocities absorb half of the accelerometer's noise.
constexpr double kLeastUsualAccelMisfit = 0.2;

/// The solve absorbs an unknown part of the noise, so only a misfit above one or below
/// `least_usual` speaks against the factor. Returns the ratio by which that changed, from one up.
double AdaptNoiseFactor(double misfit, double least_usual, double& factor) {
  constexpr double kLeastFactor = 0.5;
  const double before = factor;
  factor = std::max(factor * misfit / std::clamp(misfit, least_usual, 1.0), kLeastFactor);
  return std::max(factor / before, before / factor);
}

}  // namespace

bool Adjustment::Solve(int most_steps) {
  Problem problem = MakeProblem();
  const bool settled = problem.Solve(most_steps, on_step_);
  imu_misfit_ = problem.MeasureImuMisfit();
  return settled;
}

void Adjustment::Reweigh(Retry retry) {
  if (retry == Retry::kRejected) TriangulateRejected(graph);
  FollowExposures(input_.imu, graph);
  WeighTracks(input_, graph);
  JudgeDepths(graph);
}

bool Adjustment::Settle(const std::function<bool()>& revise) {
  constexpr int kMostRounds = 8;
  for (int round = 0; round < kMostRounds; ++round) {
    const double sigma_px = graph.typical_sigma_px;
    const bool settled = Solve() && !(revise && revise());
    const double imu_change = std::max(
        AdaptNoiseFactor(imu_misfit_.gyro, kLeastUsualGyroMisfit, graph.gyro_noise_factor),
        AdaptNoiseFactor(imu_misfit_.accel, kLeastUsualAccelMisfit, graph.accel_noise_factor));
    Reweigh(Retry::kNone);
    if (settled && std::max(imu_change, sigma_px / graph.typical_sigma_px) <= kSteadyNoiseRatio)
      return true;
  }
  return false;
}

}  // namespace rivio::batch

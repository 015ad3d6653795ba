#include "estimator/driver/expected_error.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "common/time.h"
#include "geometry/cameras/common_view.h"

namespace rivio {
namespace {

/// Taking out the mean leaves a third of a random walk's variance.
constexpr double kLeftByAlignment = std::numbers::inv_sqrt3;

/// The root mean square of the distances from the mean.
double SpreadOf(const Indexed<StateEstimate>& estimates, Eigen::Vector3d (*of)(const NavState&)) {
  const Eigen::Vector3d first = of(estimates.at(0).state);
  Eigen::Vector3d sum = Eigen::Vector3d::Zero();
  double squares = 0;
  for (size_t i = 0; i < estimates.count; ++i) {
    const Eigen::Vector3d offset = of(estimates.at(i).state) - first;
    sum += offset;
    squares += offset.squaredNorm();
  }
  const auto count = static_cast<double>(estimates.count);
  return std::sqrt(std::max(squares / count - (sum / count).squaredNorm(), 0.0));
}

/// The growth of the position's variance, as a mean over the run. The part that goes with yaw is
/// left out, so that it does not depend on what the start was told of its heading and its place.
double MeanDriftM2(const Indexed<StateEstimate>& estimates) {
  RunningMean variance_m2;
  double least_m2 = INFINITY;
  for (size_t i = 0; i < estimates.count; ++i) {
    const Matrix6d covariance = estimates.at(i).pose_covariance;
    double given_yaw_m2 = covariance.bottomRightCorner<3, 3>().trace();
    if (covariance(2, 2) > 0)
      given_yaw_m2 -= covariance.block<3, 1>(3, 2).squaredNorm() / covariance(2, 2);
    variance_m2.Add(given_yaw_m2);
    least_m2 = std::min(least_m2, given_yaw_m2);
  }
  return std::max(variance_m2.mean() - least_m2, 0.0);
}

/// The factor on a sigma that the corrections call for.
double Misfit(const FilterEvidence& evidence) {
  // Sound rigs pass this in the gyroscope's terms without any harm to their positions.
  constexpr double kLargestGyroRatio = 4;
  RunningMean ratio;
  for (int term = 0; term < kNoiseTerms; ++term) {
    RunningMean own = evidence.corrections[term];
    own.Add(1);  // A run too short to show otherwise is taken at its word.
    const bool is_of_gyro = term == kGyroDensity || term == kGyroWalk;
    ratio.Add(is_of_gyro ? std::min(own.mean(), kLargestGyroRatio) : own.mean());
  }
  // Noise that was overstated scales the variance. An excess is no noise: it persists, and adds up.
  return std::max(std::sqrt(ratio.mean()), ratio.mean());
}

/// With one camera the scale is the ratio of the accelerations that are felt to those that are
/// seen. What the bias had to take up is the noise of that comparison, whatever the covariance
/// says.
double MonoScaleSigma(const Indexed<StateEstimate>& estimates) {
  constexpr double kStepS = 0.5;
  RunningMean accel2;
  StateEstimate from = estimates.at(0);
  for (size_t i = 1; i < estimates.count; ++i) {
    const StateEstimate to = estimates.at(i);
    const double step_s = ToSeconds(to.t_ns - from.t_ns);
    if (step_s < kStepS) continue;
    accel2.Add(((to.state.v_w_mps - from.state.v_w_mps) / step_s).squaredNorm());
    from = to;
  }
  if (!(accel2.mean() > 0)) return 0;
  const double wander_mps2 =
      SpreadOf(estimates, [](const NavState& state) { return state.accel_bias_mps2; });
  return std::min(wander_mps2 / std::sqrt(accel2.mean() * accel2.weight()), 1.0);
}

}  // namespace

double PathRadiusM(const Indexed<StateEstimate>& estimates) {
  return SpreadOf(estimates, [](const NavState& state) { return state.T_w_i.p; });
}

double ExpectedErrorM(const Rig& rig, const Indexed<StateEstimate>& estimates,
                      const EstimatorResult& result) {
  const double drift_m =
      kLeftByAlignment * Misfit(result.evidence) * std::sqrt(MeanDriftM2(estimates));
  double scale_sigma = IsStereoPair(rig) ? 0 : MonoScaleSigma(estimates);
  // A filter that has only guessed its scale grows sure of it by its own linearisation.
  if (result.start_scale_sigma > kGuessedScaleSigma)
    scale_sigma = std::max(scale_sigma, result.start_scale_sigma);
  // The covariance holds the scale too, so the two are estimates of one thing.
  return std::hypot(std::max(drift_m, scale_sigma * PathRadiusM(estimates)), result.disagreement_m);
}

}  // namespace rivio

#include "estimator/driver/health.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "common/time.h"
#include "estimator/filter/correction_meter.h"
#include "rivio/geometry/so3.h"

namespace rivio {
namespace {

// Each limit lies well beyond what sound runs on real recordings reach; docs/health.md has both.
constexpr double kMostRejectedShare = 0.15;
constexpr double kLostRejectedShare = 0.6;
constexpr double kFewestTracksToJudge = 100;
constexpr double kLargestScaleSigma = 0.03;
constexpr double kLargestStartScaleSigma = 0.3;
constexpr double kMostBlindShare = 0.2;
constexpr double kLargestCorrectionRatio = 20;
constexpr double kMostOfNoiseFactor = 0.75;
constexpr double kFewestCorrectionSpans = 8;
constexpr double kMostCalibrationSigmas = 8;
constexpr double kLargestAccelBiasMps2 = 1;
constexpr double kLargestDriftShare = 0.02;
/// On a shorter path, neither scale nor drift can be told from standing still.
constexpr double kShortestJudgedPathM = 0.5;

using Doubts = std::vector<std::string>;

void JudgeRejections(const FilterEvidence& evidence, Doubts& doubts) {
  if (evidence.rejected.weight() < kFewestTracksToJudge ||
      evidence.rejected_share() <= kMostRejectedShare)
    return;
  doubts.push_back(fmt::format(
      "It rejected {:.0f}% of the features, which points to a wrong lens model or to bad tracks. "
      "Check the lens's model and coefficients, and hide whatever moves in the view with --mask.",
      100 * evidence.rejected_share()));
}

void JudgeScale(const EstimatorResult& result, const StateEstimate& last_estimate, Doubts& doubts) {
  constexpr std::string_view kCure =
      "Record some turning, braking or shaking, or use a second camera.";
  const RunningMean& sigma = result.evidence.scale_sigma;
  const double path_m = sigma.weight();
  const Matrix6d& last = last_estimate.pose_covariance;
  const double drift_m = std::sqrt(last(3, 3) + last(4, 4) + last(5, 5));
  if (result.start_scale_sigma > kLargestStartScaleSigma) {
    doubts.push_back(
        fmt::format("The motion never showed the scale, so all lengths are a guess. {}", kCure));
  } else if (path_m > kShortestJudgedPathM && sigma.mean() > kLargestScaleSigma) {
    doubts.push_back(
        fmt::format("Its scale is uncertain by {:.0f}%. {}", 100 * sigma.mean(), kCure));
  } else if (path_m > kShortestJudgedPathM && result.breaks.empty() &&
             drift_m > kLargestDriftShare * path_m) {
    doubts.push_back(
        fmt::format("Its last position is uncertain by {:.2g} m, on a path of {:.3g} m. {}",
                    drift_m, path_m, kCure));
  }
}

void JudgeImu(const EstimatorSetup& setup, const FilterEvidence& evidence,
              const Indexed<StateEstimate>& estimates, Doubts& doubts) {
  for (const auto& [term, sensor] :
       {std::pair(kGyroDensity, "gyroscope"), std::pair(kAccelDensity, "accelerometer")}) {
    const RunningMean& ratio = evidence.corrections[term];
    // Noise that the filter had to raise nearly as far as it may has hidden the corrections.
    const double factor = std::max(evidence.noise_factors[term].mean(), 1.0);
    const bool is_spent = factor > kMostOfNoiseFactor * CorrectionMeter::kLargestNoiseFactors[term];
    if (ratio.weight() < kFewestCorrectionSpans ||
        (ratio.mean() <= kLargestCorrectionRatio && !is_spent))
      continue;
    doubts.push_back(fmt::format(
        "The images disagree with the {} by {:.0f} times what the noise allows. Check the IMU's "
        "noise figures and the calibration; `rivio calibrate` estimates both.",
        sensor, factor * std::sqrt(std::max(ratio.mean(), 1.0))));
  }
  const StateEstimate last = estimates.at(estimates.count - 1);
  const double span_s = ToSeconds(last.t_ns - estimates.at(0).t_ns);
  double wander_mps2 = 0;
  for (size_t i = 0; i < estimates.count; ++i) {
    wander_mps2 = std::max(
        wander_mps2, (estimates.at(i).state.accel_bias_mps2 - last.state.accel_bias_mps2).norm());
  }
  const double walk_mps2 =
      AssumedImuNoise(setup.rig.imu_noise, setup.options).accel_walk * std::sqrt(span_s);
  if (wander_mps2 > std::max(kLargestAccelBiasMps2, 5 * walk_mps2)) {
    doubts.push_back(fmt::format(
        "The accelerometer's bias wandered by {:.2g} m/s^2, which no working sensor's does. Check "
        "the IMU's units, axes and scale factors.",
        wander_mps2));
  }
}

void JudgeCalibration(const EstimatorSetup& setup, const CalibrationEstimate& found,
                      Doubts& doubts) {
  const EstimatorOptions& options = setup.options;
  const auto judge = [&](std::string_view what, double moved, double sigma, std::string_view unit) {
    if (moved <= kMostCalibrationSigmas * sigma) return;
    doubts.push_back(
        fmt::format("Its estimate of {} moved by {:.2g} {} from the given one. Calibrate "
                    "the rig again, or start from what `rivio calibrate` finds.",
                    what, moved, unit));
  };
  judge("the time shift", std::abs(found.time_offset_s), options.time_offset_sigma_s, "s");
  for (size_t i = 0; i < found.cameras.size(); ++i) {
    const Pose& T_i_c = found.cameras[i].camera.T_i_c;
    const Pose& given = setup.rig.cameras[i].T_i_c;
    judge(fmt::format("cam{}'s orientation", i), AngleBetweenDeg(T_i_c.R, given.R),
          options.extrinsic_sigma_deg, "deg");
    // Sound runs move the position by more of its sigmas than the orientation.
    judge(fmt::format("cam{}'s position", i), (T_i_c.p - given.p).norm(),
          1.5 * options.extrinsic_sigma_m, "m");
  }
}

}  // namespace

void JudgeHealth(const EstimatorSetup& setup, const Indexed<StateEstimate>& estimates,
                 EstimatorResult& result) {
  if (result.divergence || estimates.count == 0) return;
  const StateEstimate last = estimates.at(estimates.count - 1);
  const FilterEvidence& evidence = result.evidence;
  Doubts doubts;
  JudgeRejections(evidence, doubts);
  if (setup.recover && !doubts.empty() && evidence.rejected_share() > kLostRejectedShare) {
    result.divergence = {
        last.t_ns, fmt::format("it rejected {:.0f}% of all its features. Is the calibration right?",
                               100 * evidence.rejected_share())};
  }
  JudgeScale(result, last, doubts);
  JudgeImu(setup, evidence, estimates, doubts);
  JudgeCalibration(setup, result.calibration, doubts);
  if (evidence.blind.mean() > kMostBlindShare) {
    doubts.push_back(fmt::format(
        "For {:.0f}% of the time it had no usable features, and followed the IMU alone. Check the "
        "light and the texture, and that the camera moves as well as turns.",
        100 * evidence.blind.mean()));
  }
  if (!result.breaks.empty()) {
    doubts.push_back(fmt::format(
        "It lost track {}, and the parts are joined by a guess. Use each part by itself, with "
        "--start and --duration.",
        result.breaks.size() == 1 ? "once" : fmt::format("{} times", result.breaks.size())));
  }
  result.doubts.insert(result.doubts.begin(), doubts.begin(), doubts.end());
}

}  // namespace rivio

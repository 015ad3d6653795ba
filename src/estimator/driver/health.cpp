#include "estimator/driver/health.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "common/distributions.h"
#include "common/text/display.h"
#include "common/time.h"
#include "estimator/driver/expected_error.h"

namespace rivio {
namespace {

using Doubts = std::vector<std::pair<Symptom, std::string>>;

/// What makes a run doubtful.
struct HealthThresholds {
  double false_alarm_share = 0.01;  ///< How seldom a sound run may fail each test by chance.
  /// An expected error must pass both of these.
  double error_share_of_path = 0.01;
  double harmless_error_m = 0.01;
  double wait_share = 1.0 / 3;  ///< Of the recording, before the first pose.
  // Each of these is the most that sound real rigs reach.
  double rejected_share = 0.12;
  double accel_ratio = 4;  ///< Of the squared corrections to the variance that they removed.
  double gyro_ratio = 6;   ///< Tracks that slide pass for a turn, and for any bias.
};
constexpr HealthThresholds kHealth;

std::string_view LikeliestCure(const EstimatorSetup& setup, const EstimatorResult& result) {
  constexpr double kNotableBlindShare = 0.2;
  if (result.evidence.blind.mean() > kNotableBlindShare)
    return "For long it had no usable features. Check the light and the texture.";
  if (result.start_scale_sigma > kGuessedScaleSigma)
    return "The motion never showed the scale. Record some turning, braking or shaking.";
  return setup.rig.cameras.size() == 1
             ? "Record more turning, braking or shaking, or use a second camera."
             : "Record nearer things, or more turning, braking or shaking.";
}

void JudgeExpectedError(const EstimatorSetup& setup, const EstimatorResult& result,
                        Doubts& doubts) {
  const double path_m = result.evidence.path_m;
  if (result.expected_error_m <=
      std::max(kHealth.error_share_of_path * path_m, kHealth.harmless_error_m))
    return;
  // Where something else is in doubt, that is the cause.
  doubts.emplace_back(Symptom::kUncertainty,
                      fmt::format("It expects an error of {:.2g} m on a path of {:.4g} m.{}{}",
                                  result.expected_error_m, path_m, doubts.empty() ? " " : "",
                                  doubts.empty() ? LikeliestCure(setup, result) : ""));
}

void JudgeCoverage(const EstimatorSetup& setup, const Indexed<StateEstimate>& estimates,
                   const EstimatorResult& result, Doubts& doubts) {
  if (setup.first_frame_ns) {
    const double waited_s = ToSeconds(estimates.at(0).t_ns - *setup.first_frame_ns);
    const double span_s = ToSeconds(estimates.at(estimates.count - 1).t_ns - *setup.first_frame_ns);
    if (waited_s > kHealth.wait_share * span_s) {
      doubts.emplace_back(
          Symptom::kCoverage,
          fmt::format("It has no poses for the first {:.1f} s of {:.1f} s. {}", waited_s, span_s,
                      setup.options.moving_start
                          ? "Begin a recording at rest, or with some shaking from side to side."
                          : "It waited for rest. Set init.moving_start=true, which the paper's "
                            "profile turns off."));
    }
  }
  if (result.breaks.empty()) return;
  doubts.emplace_back(
      Symptom::kCoverage,
      fmt::format(
          "It lost track {}, and the parts are joined by a guess. Use each part by itself, with "
          "--start and --duration.",
          result.breaks.size() == 1 ? "once" : fmt::format("{} times", result.breaks.size())));
}

/// Whether a term's corrections clearly pass `usual_ratio`, by a chi-square test over its spans.
bool HasStructure(const RunningMean& ratio, double usual_ratio) {
  const double freedom = 3 * ratio.weight();
  return freedom > 0 && ratio.mean() * freedom >
                            usual_ratio * ChiSquareQuantile(freedom, 1 - kHealth.false_alarm_share);
}

/// Errors that no state explains.
void JudgeStructure(const FilterEvidence& evidence, Doubts& doubts) {
  if (const double tracks = evidence.rejected.weight();
      tracks * (evidence.rejected_share() - kHealth.rejected_share) >
      NormalQuantile(kHealth.false_alarm_share) *
          std::sqrt(tracks * kHealth.rejected_share * (1 - kHealth.rejected_share))) {
    doubts.emplace_back(
        Symptom::kRejections,
        fmt::format(
            "It rejected {:.0f}% of the features, which points to bad tracks or to a wrong "
            "lens. Hide whatever moves in the view with --mask, and check the lens's model.",
            100 * evidence.rejected_share()));
  }
  const auto disagree = [](std::string_view sensor, double ratio) {
    return fmt::format("The images disagree with the {} by {:.1f} times what the noise allows.",
                       sensor, std::sqrt(ratio));
  };
  if (const RunningMean& turns = evidence.corrections[kGyroDensity];
      HasStructure(turns, kHealth.gyro_ratio)) {
    doubts.emplace_back(Symptom::kGyroscope,
                        disagree("gyroscope", turns.mean()) +
                            " The calibration may be wrong, or the camera loose on its IMU.");
  }
  const RunningMean& speeds = evidence.corrections[kAccelDensity];
  const RunningMean& biases = evidence.corrections[kAccelWalk];
  if (HasStructure(speeds, kHealth.accel_ratio) || HasStructure(biases, kHealth.accel_ratio)) {
    doubts.emplace_back(
        Symptom::kAccelerometer,
        disagree("accelerometer", std::max(speeds.mean(), biases.mean())) +
            " All that the camera sees may be moving, as in a lift or a vehicle, or the "
            "calibration may be wrong.");
  }
}

}  // namespace

void JudgeHealth(const EstimatorSetup& setup, const Indexed<StateEstimate>& estimates,
                 EstimatorResult& result) {
  if (result.divergence && !setup.faults.empty())
    result.divergence->reason = "the recording has a fault. " + JoinText(setup.faults, " ");
  if (result.divergence || estimates.count == 0) return;
  result.expected_error_m = ExpectedErrorM(setup.rig, estimates, result);
  result.path_radius_m = PathRadiusM(estimates);
  Doubts doubts;
  for (const std::string& fault : setup.faults) doubts.emplace_back(Symptom::kGyroscope, fault);
  JudgeCoverage(setup, estimates, result, doubts);
  JudgeStructure(result.evidence, doubts);
  JudgeExpectedError(setup, result, doubts);
  for (std::string& own : std::exchange(result.doubts, {}))
    doubts.emplace_back(Symptom::kInnovations, std::move(own));
  for (auto& [symptom, text] : doubts) {
    result.symptoms.push_back(symptom);
    result.doubts.push_back(std::move(text));
  }
}

}  // namespace rivio

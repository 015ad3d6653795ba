#include <fmt/core.h>

#include "rivio/common/time.h"
#include "rivio/geometry/so3.h"
#include "rivio/pipeline/tracking.h"

namespace rivio {
namespace {

/// Motion capture fused with the IMU, as EuRoC ships it.
constexpr StateSigmas kFullTruthSigmas = {.rotation_rad = 0.005,
                                          .position_m = 0.005,
                                          .velocity_mps = 0.02,
                                          .gyro_bias_radps = 0.002,
                                          .accel_bias_mps2 = 0.05};
constexpr double kDifferencedVelocitySigmaMps = 0.1;
constexpr double kMeasuredGyroBiasSigmaRadps = 0.01;
constexpr double kUnknownGyroBiasSigmaRadps = 0.1;
constexpr double kUnknownAccelBiasSigmaMps2 = 0.2;

/// How much faster the gyroscope turns than the ground truth, over the second from `from_ns`.
std::optional<Eigen::Vector3d> MeasureGyroBias(const GroundTruth& truth,
                                               std::span<const ImuSample> log, int64_t from_ns) {
  constexpr int kSteps = 20;
  constexpr int64_t kStepNs = 50'000'000;
  Eigen::Vector3d excess_rad = Eigen::Vector3d::Zero();
  std::vector<ImuSample> samples;
  for (int step = 0; step < kSteps; ++step, from_ns += kStepNs) {
    const std::optional<NavState> before = StateAt(truth, from_ns);
    const std::optional<NavState> after = StateAt(truth, from_ns + kStepNs);
    if (!before || !after || from_ns + kStepNs > log.back().t_ns) return std::nullopt;
    ImuBetween(log, from_ns, from_ns + kStepNs, samples);
    Eigen::Matrix3d R_w_i = before->T_w_i.R;
    for (size_t i = 1; i < samples.size(); ++i) {
      const double dt_s = ToSeconds(samples[i].t_ns - samples[i - 1].t_ns);
      R_w_i *= ExpSo3(0.5 * dt_s * (samples[i - 1].gyro_radps + samples[i].gyro_radps));
    }
    excess_rad += LogSo3(after->T_w_i.R.transpose() * R_w_i);
  }
  return excess_rad / ToSeconds(kSteps * kStepNs);
}

FilterStart StartWithSigmasOf(const GroundTruth& truth, const SequenceData& data, int64_t t_ns,
                              NavState state) {
  StateSigmas sigmas = data.simulated ? StateSigmas() : kFullTruthSigmas;
  if (truth.motion.empty()) sigmas.velocity_mps = kDifferencedVelocitySigmaMps;
  if (!truth.has_biases) {
    const std::optional<Eigen::Vector3d> bias = MeasureGyroBias(truth, data.imu, t_ns);
    if (bias) state.gyro_bias_radps = *bias;
    sigmas.gyro_bias_radps = bias ? kMeasuredGyroBiasSigmaRadps : kUnknownGyroBiasSigmaRadps;
    sigmas.accel_bias_mps2 = kUnknownAccelBiasSigmaMps2;
  }
  return StartAt(t_ns, state, sigmas);
}

}  // namespace

FilterStart StartFromGroundTruth(const GroundTruth& truth, const SequenceData& data) {
  for (const FrameInfo& frame : data.frames) {
    if (const std::optional<NavState> state = StateAt(truth, frame.t_ns)) {
      return StartWithSigmasOf(truth, data, frame.t_ns, *state);
    }
  }
  throw InputError(fmt::format(
      "{}: --init groundtruth needs a full pose at some frame, and the ground truth ({}) {}. Give "
      "another with --groundtruth, or use --init auto.",
      data.name, truth.source,
      truth.trajectory.has_orientations ? "covers no frame" : "has positions only"));
}

}  // namespace rivio

#include "pipeline/reference/ground_truth_start.h"

#include <fmt/core.h>

#include "common/time.h"
#include "geometry/imu_signals.h"
#include "geometry/pose_timeline.h"
#include "rivio/geometry/so3.h"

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
std::optional<Eigen::Vector3d> MeasureGyroBias(const PoseTimeline& truth,
                                               std::span<const ImuSample> log, int64_t from_ns) {
  constexpr int kSteps = 20;
  constexpr int64_t kStepNs = 50'000'000;
  Eigen::Vector3d excess_rad = Eigen::Vector3d::Zero();
  for (int step = 0; step < kSteps; ++step, from_ns += kStepNs) {
    const int64_t to_ns = from_ns + kStepNs;
    if (!truth.Covers(from_ns) || !truth.Covers(to_ns) || to_ns > log.back().t_ns)
      return std::nullopt;
    const Eigen::Matrix3d R_w_i = IntegrateGyro(log, from_ns, to_ns, truth.At(from_ns).R);
    excess_rad += LogSo3(truth.At(to_ns).R.transpose() * R_w_i);
  }
  return excess_rad / ToSeconds(kSteps * kStepNs);
}

/// Between its poses, a sparse ground truth misses the motion of an agile vehicle.
void WidenForSparseTruth(const PoseTimeline& truth, int64_t t_ns, StateSigmas& sigmas) {
  constexpr double kAccelerationMps2 = 2;
  constexpr double kAngularAccelerationRadps2 = 2;
  sigmas.position_m += kAccelerationMps2 * truth.InterpolationErrorS2(t_ns);
  sigmas.rotation_rad += kAngularAccelerationRadps2 * truth.InterpolationErrorS2(t_ns);
  sigmas.velocity_mps += 0.5 * kAccelerationMps2 * ToSeconds(truth.usual_step_ns());
  sigmas.gyro_bias_radps *= 2;
}

FilterStart StartWithSigmasOf(const GroundTruth& truth, const PoseTimeline& timeline,
                              const SequenceData& data, int64_t t_ns, NavState state, bool online) {
  StateSigmas sigmas = data.simulated ? StateSigmas() : kFullTruthSigmas;
  if (truth.motion.empty()) sigmas.velocity_mps = kDifferencedVelocitySigmaMps;
  if (!truth.has_biases) {
    const std::optional<Eigen::Vector3d> bias =
        online ? std::nullopt : MeasureGyroBias(timeline, data.imu, t_ns);
    if (bias) state.gyro_bias_radps = *bias;
    sigmas.gyro_bias_radps = bias ? kMeasuredGyroBiasSigmaRadps : kUnknownGyroBiasSigmaRadps;
    sigmas.accel_bias_mps2 = kUnknownAccelBiasSigmaMps2;
  }
  if (timeline.usual_step_ns() > kShortestHoleNs) WidenForSparseTruth(timeline, t_ns, sigmas);
  return StartAt(t_ns, state, sigmas);
}

}  // namespace

FilterStart StartFromGroundTruth(const GroundTruth& truth, const SequenceData& data, bool online) {
  const std::vector<StampedPose>& poses = truth.trajectory.poses;
  const PoseTimeline timeline(poses);
  const int64_t period_ns = (data.frames.back().t_ns - data.frames.front().t_ns) /
                            std::max<int64_t>(1, std::ssize(data.frames) - 1);
  for (const FrameInfo& frame : data.frames) {
    // A sparse ground truth is used at a frame that is next to one of its poses.
    const bool usable =
        timeline.Supports(frame.t_ns) ||
        (timeline.Covers(frame.t_ns) &&
         std::abs(poses[timeline.Nearest(frame.t_ns)].t_ns - frame.t_ns) <= period_ns / 2);
    if (!usable) continue;
    if (const std::optional<NavState> state = StateAt(truth, frame.t_ns)) {
      return StartWithSigmasOf(truth, timeline, data, frame.t_ns, *state, online);
    }
  }
  throw InputError(fmt::format(
      "{}: --init groundtruth needs a full pose at some frame, and the ground truth ({}) {}. Give "
      "another with --groundtruth, or use --init auto.",
      data.name, truth.source,
      truth.trajectory.has_orientations ? "covers no frame" : "has positions only"));
}

}  // namespace rivio

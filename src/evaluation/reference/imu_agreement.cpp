#include <cmath>
#include <vector>

#include "common/time.h"
#include "evaluation/reference/imu_agreement.h"
#include "geometry/gyro_integration.h"
#include "geometry/linear_solvers.h"
#include "geometry/pose_timeline.h"
#include "rivio/geometry/so3.h"

namespace rivio {
namespace {

constexpr size_t kFewestWindows = 4;

/// Three of the reference's own poses, with no hole between them.
struct MotionWindow {
  const StampedPose* first;
  const StampedPose* middle;
  const StampedPose* last;
};

std::vector<MotionWindow> WindowsWithin(std::span<const StampedPose> reference,
                                        const PoseTimeline& timeline, int64_t from_ns,
                                        int64_t to_ns) {
  constexpr int64_t kShortestStepNs = 300'000'000;
  constexpr size_t kMostWindows = 100;
  std::vector<const StampedPose*> knots;
  for (const StampedPose& pose : reference) {
    if (pose.t_ns < from_ns || pose.t_ns > to_ns) continue;
    if (knots.empty() || pose.t_ns - knots.back()->t_ns >= kShortestStepNs) knots.push_back(&pose);
  }
  std::vector<MotionWindow> windows;
  for (size_t i = 0; i + 2 < knots.size(); i += 1 + knots.size() / kMostWindows) {
    if (timeline.HolesBefore(knots[i]->t_ns) != timeline.HolesBefore(knots[i + 2]->t_ns)) continue;
    windows.push_back({knots[i], knots[i + 1], knots[i + 2]});
  }
  return windows;
}

/// A window's mean of `R f - a`, which is `g up + R bias`, and its mean of R.
struct GravityEquation {
  Eigen::Vector3d force_mps2 = Eigen::Vector3d::Zero();
  Eigen::Matrix3d R_w_i = Eigen::Matrix3d::Zero();
};

/// A second difference of positions is the acceleration under a triangular weight.
GravityEquation EquationOf(const MotionWindow& window, const PoseTimeline& timeline,
                           std::span<const ImuSample> imu) {
  const auto [first, middle, last] = window;
  const double rise_s = ToSeconds(middle->t_ns - first->t_ns);
  const double fall_s = ToSeconds(last->t_ns - middle->t_ns);
  std::vector<ImuSample> samples;
  ImuBetween(imu, first->t_ns, last->t_ns, samples);
  GravityEquation equation;
  double total_s = 0;
  for (size_t i = 1; i + 1 < samples.size(); ++i) {
    const double from_middle_s = ToSeconds(samples[i].t_ns - middle->t_ns);
    const double weight_s = (1 - std::max(-from_middle_s / rise_s, from_middle_s / fall_s)) *
                            ToSeconds(samples[i + 1].t_ns - samples[i - 1].t_ns);
    const Eigen::Matrix3d R_w_i = weight_s * timeline.At(samples[i].t_ns).R;
    equation.force_mps2 += R_w_i * samples[i].accel_mps2;
    equation.R_w_i += R_w_i;
    total_s += weight_s;
  }
  if (total_s == 0) return equation;
  const Eigen::Vector3d before_mps = (middle->T_w_i.p - first->T_w_i.p) / rise_s;
  const Eigen::Vector3d after_mps = (last->T_w_i.p - middle->T_w_i.p) / fall_s;
  equation.force_mps2 /= total_s;
  equation.force_mps2 -= 2 / (rise_s + fall_s) * (after_mps - before_mps);
  equation.R_w_i /= total_s;
  return equation;
}

double SpreadAboutMean(const std::vector<Eigen::Vector3d>& values) {
  Eigen::Vector3d sum = Eigen::Vector3d::Zero();
  double squares = 0;
  for (const Eigen::Vector3d& value : values) {
    sum += value;
    squares += value.squaredNorm();
  }
  const auto count = static_cast<double>(values.size());
  return std::sqrt(std::max(0.0, squares - sum.squaredNorm() / count) / count);
}

}  // namespace

GyroAgreement CompareWithGyro(std::span<const StampedPose> reference,
                              std::span<const ImuSample> imu, int64_t shift_ns) {
  std::vector<Eigen::Vector3d> rates_radps;
  std::vector<Eigen::Vector3d> misfits_radps;
  for (const auto& [first, middle, last] :
       WindowsWithin(reference, PoseTimeline(reference), imu.front().t_ns - shift_ns,
                     imu.back().t_ns - shift_ns)) {
    const double step_s = ToSeconds(middle->t_ns - first->t_ns);
    const Eigen::Vector3d reference_rad = LogSo3(first->T_w_i.R.transpose() * middle->T_w_i.R);
    const Eigen::Vector3d gyro_rad =
        LogSo3(IntegrateGyro(imu, first->t_ns + shift_ns, middle->t_ns + shift_ns));
    rates_radps.emplace_back(reference_rad / step_s);
    misfits_radps.emplace_back((gyro_rad - reference_rad) / step_s);
  }
  if (rates_radps.size() < kFewestWindows) return {};
  return {SpreadAboutMean(rates_radps), SpreadAboutMean(misfits_radps)};
}

std::optional<MeasuredUp> MeasureUp(std::span<const StampedPose> reference,
                                    std::span<const ImuSample> imu) {
  constexpr double kLargestGyroMisfit = 0.25;
  constexpr double kBiasSigmaMps2 = 0.2;
  const GyroAgreement gyro = CompareWithGyro(reference, imu, 0);
  if (gyro.misfit_radps >= kLargestGyroMisfit * gyro.reference_radps) return std::nullopt;

  const PoseTimeline timeline(reference);
  const std::vector<MotionWindow> windows =
      WindowsWithin(reference, timeline, imu.front().t_ns, imu.back().t_ns);
  const auto count = static_cast<double>(windows.size());
  std::vector<GravityEquation> equations;
  GravityEquation mean;
  for (const MotionWindow& window : windows) {
    equations.push_back(EquationOf(window, timeline, imu));
    mean.force_mps2 += equations.back().force_mps2 / count;
    mean.R_w_i += equations.back().R_w_i / count;
  }
  // Gravity drops out of the differences from the mean, which leaves the bias.
  Eigen::Matrix3d normal = Eigen::Matrix3d::Zero();
  Eigen::Vector3d right = Eigen::Vector3d::Zero();
  double squares = 0;
  for (const GravityEquation& equation : equations) {
    const Eigen::Matrix3d R = equation.R_w_i - mean.R_w_i;
    const Eigen::Vector3d force_mps2 = equation.force_mps2 - mean.force_mps2;
    normal += R.transpose() * R;
    right += R.transpose() * force_mps2;
    squares += force_mps2.squaredNorm();
  }
  // Neighbouring windows overlap, and the bias wanders, so each counts for a third.
  const double variance = 3 * squares / (3 * count - 3) + 1e-8;
  const Eigen::Matrix3d bias_covariance = Inverse<3>(
      normal / variance + Eigen::Matrix3d::Identity() / (kBiasSigmaMps2 * kBiasSigmaMps2));
  const Eigen::Vector3d bias_mps2 = bias_covariance * right / variance;
  const Eigen::Vector3d up_mps2 = mean.force_mps2 - mean.R_w_i * bias_mps2;
  if (!(std::abs(up_mps2.norm() - kGravityMps2) < 0.1 * kGravityMps2)) return std::nullopt;
  const Eigen::Vector3d up = up_mps2.normalized();
  const Eigen::Matrix3d across = Skew(up) * mean.R_w_i;
  const Eigen::Matrix3d covariance = across * bias_covariance * across.transpose();
  return MeasuredUp{
      up, kDegreesPerRadian * std::sqrt(covariance.trace() / 2 + variance / count) / kGravityMps2};
}

}  // namespace rivio

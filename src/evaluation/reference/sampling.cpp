#include <algorithm>
#include <array>
#include <cmath>

#include "common/statistics.h"
#include "common/time.h"
#include "evaluation/reference/sampling.h"
#include "rivio/geometry/so3.h"

namespace rivio {

bool IsSparserThan(const PoseTimeline& reference, std::span<const StampedPose> estimate) {
  constexpr int64_t kLongestDenseStepNs = 75'000'000;
  if (reference.usual_step_ns() <= kLongestDenseStepNs) return false;
  const int64_t estimate_step_ns = PoseTimeline(estimate).usual_step_ns();
  return estimate_step_ns > 0 &&
         ToSeconds(reference.usual_step_ns()) > 1.5 * ToSeconds(estimate_step_ns);
}

bool EstimateCovers(std::span<const StampedPose> estimate, int64_t t_ns) {
  constexpr int64_t kLongestPauseNs = 1'100'000'000;
  constexpr int64_t kSameInstantNs = 10'000'000;
  const auto after =
      std::ranges::lower_bound(estimate, t_ns - kSameInstantNs, {}, &StampedPose::t_ns);
  if (after == estimate.end()) return false;
  return after->t_ns <= t_ns + kSameInstantNs ||
         (after != estimate.begin() && after->t_ns - after[-1].t_ns <= kLongestPauseNs);
}

ReferenceNoise MeasureScatter(const Trajectory& reference) {
  // A fourth difference removes smooth motion, and multiplies the variance of white noise by 70.
  constexpr std::array<double, 4> kOfSteps = {-1, 3, -3, 1};
  constexpr double kMedianOfChiSquare3 = 2.366;
  constexpr size_t kMostWindows = 2000;
  const std::vector<StampedPose>& poses = reference.poses;
  if (!reference.has_stamps || poses.size() < 20) return {};
  const int64_t usual_ns = PoseTimeline(poses).usual_step_ns();
  if (usual_ns == 0 || usual_ns > kShortestHoleNs) return {};
  std::vector<double> positions_m2;
  std::vector<double> rotations_rad2;
  for (size_t first = 0; first + 4 < poses.size(); first += 1 + poses.size() / kMostWindows) {
    Eigen::Vector3d position_m = Eigen::Vector3d::Zero();
    Eigen::Vector3d rotation_rad = Eigen::Vector3d::Zero();
    size_t i = 0;
    for (; i < 4; ++i) {
      const StampedPose& a = poses[first + i];
      const StampedPose& b = poses[first + i + 1];
      const double steps = ToSeconds(b.t_ns - a.t_ns) / ToSeconds(usual_ns);
      if (std::abs(steps - 1) > 0.2) break;
      position_m += kOfSteps[i] / steps * (b.T_w_i.p - a.T_w_i.p);
      rotation_rad += kOfSteps[i] / steps * LogSo3(b.T_w_i.R * a.T_w_i.R.transpose());
    }
    if (i < 4) continue;
    positions_m2.push_back(position_m.squaredNorm());
    rotations_rad2.push_back(rotation_rad.squaredNorm());
  }
  if (positions_m2.empty()) return {};
  return {std::sqrt(Median(positions_m2) / (70 * kMedianOfChiSquare3)),
          kDegreesPerRadian * std::sqrt(Median(rotations_rad2) / (70 * kMedianOfChiSquare3))};
}

}  // namespace rivio

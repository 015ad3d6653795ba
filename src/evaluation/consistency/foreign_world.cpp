#include "evaluation/consistency/foreign_world.h"

#include <cmath>
#include <vector>

#include "evaluation/alignment/rotations.h"
#include "rivio/geometry/so3.h"

namespace rivio {
namespace {

struct WeightedMatch {
  const PoseMatch* match = nullptr;
  double rotation_weight = 1;
  double position_weight = 1;
};

std::vector<WeightedMatch> MatchesBeforeDrift(std::span<const PoseMatch> matches,
                                              std::span<const Matrix6d> covariances) {
  constexpr double kMostTimesFirst = 2;
  const auto weighted = [&](const PoseMatch& match) {
    const Matrix6d& covariance = covariances[match.estimate_index];
    return WeightedMatch{&match, 3 / covariance.topLeftCorner<3, 3>().trace(),
                         3 / covariance.bottomRightCorner<3, 3>().trace()};
  };
  const auto is_usable = [](const WeightedMatch& each) {
    return each.rotation_weight > 0 && each.position_weight > 0 &&
           std::isfinite(each.rotation_weight + each.position_weight);
  };
  const WeightedMatch first = weighted(matches.front());
  if (!is_usable(first)) return {{&matches.front()}};
  std::vector<WeightedMatch> chosen;
  for (const PoseMatch& match : matches) {
    const WeightedMatch each = weighted(match);
    if (is_usable(each) && kMostTimesFirst * each.position_weight >= first.position_weight)
      chosen.push_back(each);
  }
  return chosen;
}

}  // namespace

Pose AnchorInForeignWorld(std::span<const PoseMatch> matches,
                          std::span<const Matrix6d> covariances) {
  // No system that knows gravity is tilted so far.
  constexpr double kMostTiltRad = 10 / kDegreesPerRadian;
  const std::vector<WeightedMatch> chosen = MatchesBeforeDrift(matches, covariances);
  Eigen::Vector3d estimate_m = Eigen::Vector3d::Zero();
  Eigen::Vector3d reference_m = Eigen::Vector3d::Zero();
  double total = 0;
  for (const auto& [match, rotation_weight, position_weight] : chosen) {
    estimate_m += position_weight * match->estimate.p;
    reference_m += position_weight * match->reference.p;
    total += position_weight;
  }
  estimate_m /= total;
  reference_m /= total;
  Eigen::Matrix3d correlation = Eigen::Matrix3d::Zero();
  for (const auto& [match, rotation_weight, position_weight] : chosen) {
    correlation += 0.5 * rotation_weight * match->estimate.R * match->reference.R.transpose() +
                   position_weight * (match->estimate.p - estimate_m) *
                       (match->reference.p - reference_m).transpose();
  }
  Eigen::Matrix3d R = BestRotation(correlation);
  if (R(2, 2) > std::cos(kMostTiltRad)) R = BestYaw(correlation);
  return {R, estimate_m - R * reference_m};
}

}  // namespace rivio

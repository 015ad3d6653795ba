#include "rivio/evaluation/consistency.h"

#include <cmath>
#include <vector>

#include "common/distributions.h"
#include "common/lists.h"
#include "evaluation/alignment/moments.h"
#include "evaluation/consistency/nees.h"
#include "geometry/linear_solvers.h"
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

std::optional<Nees> NeesOf(const Vector6d& error, const Matrix6d& covariance) {
  // The factor is triangular, so the leading entries are the orientation whitened alone.
  const auto whiten = [](Eigen::MatrixXd factor, Eigen::VectorXd& values) {
    if (!FactorCholesky(factor)) return false;
    for (Eigen::Index row = 0; row < values.size(); ++row) {
      for (Eigen::Index column = 0; column < row; ++column)
        values[row] -= factor(row, column) * values[column];
      values[row] /= factor(row, row);
    }
    return true;
  };
  Eigen::VectorXd pose = error;
  Eigen::VectorXd position = error.tail<3>();
  if (!whiten(covariance, pose) || !whiten(covariance.bottomRightCorner<3, 3>(), position))
    return std::nullopt;
  const Nees nees{pose.head<3>().squaredNorm(), position.squaredNorm(), pose.squaredNorm()};
  // A larger value comes from a covariance that is singular but for rounding.
  if (!(nees.pose < 1e100 && nees.position < 1e100)) return std::nullopt;
  return nees;
}

std::optional<NeesSummary> SummariseNees(std::span<const Nees> poses) {
  if (poses.empty()) return std::nullopt;
  const auto summarise = [poses](double Nees::*part) { return Summarise(Mapped(poses, part)); };
  return NeesSummary{std::ssize(poses), summarise(&Nees::orientation), summarise(&Nees::position),
                     summarise(&Nees::pose)};
}

Vector6d WorldPoseError(const Pose& truth, const Pose& estimate) {
  Vector6d error;
  error << LogSo3(truth.R * estimate.R.transpose()), truth.p - estimate.p;
  return error;
}

PoseConsistency MeasureConsistency(const Pose& truth, const StateEstimate& estimate,
                                   const PoseErrorFunction& pose_error) {
  const Vector6d error = WorldPoseError(truth, estimate.state.T_w_i);
  const Vector6d sigma = estimate.pose_covariance.diagonal().cwiseMax(0).cwiseSqrt();
  return {estimate.t_ns,
          0,
          kDegreesPerRadian * error.head<3>(),
          kDegreesPerRadian * sigma.head<3>(),
          error.tail<3>(),
          sigma.tail<3>(),
          NeesOf(pose_error(truth, estimate.state.T_w_i), estimate.pose_covariance)};
}

NeesBand ChiSquareBand(int dimensions, int runs, double probability) {
  const double degrees_of_freedom = static_cast<double>(dimensions) * runs;
  return {ChiSquareQuantile(degrees_of_freedom, 0.5 * (1 - probability)) / runs,
          ChiSquareQuantile(degrees_of_freedom, 0.5 * (1 + probability)) / runs};
}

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

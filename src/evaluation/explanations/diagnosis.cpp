#include "evaluation/explanations/diagnosis.h"

#include <fmt/format.h>

#include "common/statistics.h"
#include "evaluation/alignment/free_axes.h"
#include "evaluation/alignment/moments.h"

namespace rivio {
namespace {

std::optional<std::string> DiagnoseShapeOf(std::string_view name, const Eigen::Matrix3d& covariance,
                                           AlignmentKind kind, double motionless_m) {
  if (std::sqrt(covariance.trace()) <= motionless_m) {
    return fmt::format(
        "the {} is motionless, so the {} alignment cannot fix {}, and the rotation APE means "
        "little. Align by the origin instead.",
        name, Name(kind),
        kind == AlignmentKind::kPositionYaw ? "yaw"
        : kind == AlignmentKind::kSim3      ? "scale or rotation about any axis"
                                            : "rotation about any axis");
  }
  const PrincipalAxes spread = PrincipalAxesOf(covariance);
  const double straight_m2 = kStraightRatio * kStraightRatio * spread.values[2];
  if (kind == AlignmentKind::kPositionYaw) {
    if (covariance.topLeftCorner<2, 2>().trace() > straight_m2) return std::nullopt;
    return fmt::format(
        "the {} is a vertical straight line, so the posyaw alignment cannot fix yaw, and the "
        "rotation APE means little. Align by the origin instead.",
        name);
  }
  if (spread.values[1] > straight_m2) return std::nullopt;
  Eigen::Vector3d axis = spread.axes.col(2);
  if (axis.maxCoeff() < -axis.minCoeff()) axis = -axis;
  return fmt::format(
      "the {} is a straight line along {}, so the {} alignment cannot fix rotation about that "
      "direction, and the rotation APE means little. Align by posyaw or the origin instead.",
      name, FormatAxis(axis), Name(kind));
}

/// How the two fit after a change.
struct PairFit {
  std::string change;
  double misfit = 0;  ///< Of orientations in radians, and of positions in radii of the path.
  double rmse_m = 0;
  double rmse_deg = 0;
};

enum class BodyChange { kNone, kRotation, kPose };

/// Moves the estimate to the point of its body whose path fits best.
Eigen::Vector3d MoveAlongBestArm(std::vector<PoseMatch>& matches, AlignmentKind kind) {
  constexpr int kRounds = 30;
  const auto count = static_cast<double>(matches.size());
  Eigen::Vector3d arm_m = Eigen::Vector3d::Zero();
  for (int round = 0; round < kRounds; ++round) {
    const Alignment alignment = ClosedFormAlignment(MomentsOf(matches), kind);
    Eigen::Matrix3d mean = Eigen::Matrix3d::Zero();
    Eigen::Vector3d miss_m = Eigen::Vector3d::Zero();
    for (const PoseMatch& match : matches) {
      const Pose aligned = alignment(match.estimate);
      mean += aligned.R / count;
      miss_m += aligned.R.transpose() * (match.reference.p - aligned.p) / count;
    }
    const Eigen::Vector3d step_m =
        Inverse<3>(1.001 * Eigen::Matrix3d::Identity() - mean.transpose() * mean) * miss_m /
        alignment.scale;
    for (PoseMatch& match : matches) match.estimate.p = match.estimate * step_m;
    arm_m += step_m;
  }
  return arm_m;
}

PairFit FitPair(std::vector<PoseMatch> matches, std::string change, BodyChange body,
                AlignmentKind kind) {
  const std::string joint = change.empty() ? "" : " and ";
  const Eigen::Vector3d arm_m =
      body == BodyChange::kPose ? MoveAlongBestArm(matches, kind) : Eigen::Vector3d::Zero();
  // The positions say how the two worlds lie, whatever the orientations mean.
  const Moments moments = MomentsOf(matches);
  const Eigen::Matrix3d R_world = BestRotation(moments.correlation());
  Eigen::Matrix3d R_body = Eigen::Matrix3d::Identity();
  if (body != BodyChange::kNone) {
    Eigen::Matrix3d correlation = Eigen::Matrix3d::Zero();
    for (const PoseMatch& match : matches)
      correlation += (R_world * match.estimate.R).transpose() * match.reference.R;
    R_body = BestRotation(correlation);
    std::vector<std::string> moves;
    if (AngleBetweenDeg(R_body, Eigen::Matrix3d::Identity()) > 1)
      moves.push_back("turned by a constant rotation of " + FormatRotation(R_body));
    if (body == BodyChange::kPose) moves.push_back(fmt::format("moved by {} m", FormatAxis(arm_m)));
    change += fmt::format("{}the estimate's body frame {} (a camera's pose against an IMU's?)",
                          joint, fmt::join(moves, " and "));
  }
  double sum_deg2 = 0;
  for (const PoseMatch& match : matches)
    sum_deg2 +=
        std::pow(AngleBetweenDeg(match.reference.R, R_world * match.estimate.R * R_body), 2);
  const double rmse_deg = std::sqrt(sum_deg2 / static_cast<double>(matches.size()));
  const double rmse_m = std::sqrt(AlignedMeanSquareM2(moments, kind));
  return {
      std::move(change),
      std::hypot(rmse_deg / kDegreesPerRadian, rmse_m / std::sqrt(moments.of_reference().trace())),
      rmse_m, rmse_deg};
}

}  // namespace

std::optional<std::string> DiagnosePathShape(const Moments& moments, AlignmentKind kind) {
  if (!FitsPositions(kind)) return std::nullopt;
  if (auto problem = DiagnoseShapeOf("reference", moments.of_reference(), kind, kMotionlessM)) {
    return problem;
  }
  // An estimate of unknown scale may be tiny and still move.
  return DiagnoseShapeOf("estimate", moments.of_estimate(), kind,
                         kind == AlignmentKind::kSim3 ? 0 : kMotionlessM);
}

std::optional<std::string> DiagnoseScale(const Moments& moments, AlignmentKind kind) {
  constexpr double kLeastExplainedShare = 0.99;
  const double reference_m2 = moments.of_reference().trace();
  if (kind == AlignmentKind::kSim3 || reference_m2 < kMotionlessM * kMotionlessM)
    return std::nullopt;
  const double scale = ClosedFormAlignment(moments, AlignmentKind::kSim3).scale;
  const double explained_m2 = scale * scale * moments.of_estimate().trace();
  if ((scale > 0.5 && scale < 2) || explained_m2 < kLeastExplainedShare * reference_m2)
    return std::nullopt;
  return fmt::format(
      "positions are scored as given, but the reference is {:.4g} times the size of the estimate. "
      "Are both in metres? An estimate of unknown scale needs `rivio eval --align sim3`.",
      scale);
}

std::optional<std::string> DiagnoseConventions(std::span<const PoseMatch> matches,
                                               EstimateOrigin origin) {
  constexpr double kHarmlessMisfit = 0.07;
  const std::vector<PoseMatch> sample = Thinned(matches, 200);
  const Moments moments = MomentsOf(sample);
  if (DiagnosePathShape(moments, AlignmentKind::kSim3)) return std::nullopt;
  // An estimate of another scale has the same conventions.
  const AlignmentKind kind =
      DiagnoseScale(moments, AlignmentKind::kSe3) ? AlignmentKind::kSim3 : AlignmentKind::kSe3;
  std::vector<PairFit> fits = {FitPair(sample, "", BodyChange::kNone, kind)};
  if (fits.front().misfit < kHarmlessMisfit) return std::nullopt;
  for (const BodyChange body : {BodyChange::kNone, BodyChange::kRotation, BodyChange::kPose}) {
    if (body != BodyChange::kNone) fits.push_back(FitPair(sample, "", body, kind));
    for (const auto& [side, name] : {std::pair(&PoseMatch::estimate, "estimate"),
                                     std::pair(&PoseMatch::reference, "reference")}) {
      if (body == BodyChange::kPose ||
          (side == &PoseMatch::estimate && origin == EstimateOrigin::kOwn))
        continue;
      for (const PoseConvention& convention : PoseConventions().subspan(1)) {
        std::vector<PoseMatch> changed = sample;
        for (PoseMatch& match : changed) match.*side = convention.undo(match.*side);
        fits.push_back(FitPair(std::move(changed),
                               fmt::format("the {}'s {}", name, convention.undoing), body, kind));
      }
    }
  }
  const PairFit& given = fits.front();
  const PairFit& chosen = ChooseExplanation<PairFit>(fits, kHarmlessMisfit);
  if (&chosen == &given) return std::nullopt;
  return fmt::format(
      "poses are scored as given, but would fit far better ({:.1f} deg instead of {:.1f}, and "
      "{:.3g} m instead of {:.3g}) with {}.",
      chosen.rmse_deg, given.rmse_deg, chosen.rmse_m, given.rmse_m, chosen.change);
}

std::vector<size_t> FindResets(std::span<const PoseMatch> matches) {
  constexpr double kLeastJumpRadii = 0.05;
  constexpr double kNearShare = 0.1;
  const Moments moments = MomentsOf(matches);
  const double radius_m = std::sqrt(moments.of_estimate().trace());
  const double true_radius_m = std::sqrt(moments.of_reference().trace());
  std::vector<size_t> firsts = {0};
  for (size_t i = 2; i + 1 < matches.size(); ++i) {
    const auto step_m = [&](Pose PoseMatch::*side, size_t to) {
      return ((matches[to].*side).p - (matches[to - 1].*side).p).norm();
    };
    const Eigen::Vector3d& p = matches[i].estimate.p;
    const double jump_m = step_m(&PoseMatch::estimate, i);
    if (jump_m > kLeastJumpRadii * radius_m + 2 * step_m(&PoseMatch::reference, i) &&
        std::max(step_m(&PoseMatch::estimate, i - 1), step_m(&PoseMatch::estimate, i + 1)) <
            jump_m / kFarBetter &&
        std::min(p.norm(), (p - matches.front().estimate.p).norm()) <
            kNearShare * std::min(jump_m, true_radius_m))
      firsts.push_back(i);
  }
  return firsts.size() > 1 ? firsts : std::vector<size_t>();
}

}  // namespace rivio

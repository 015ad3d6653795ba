#include "evaluation/reference/vertical.h"

#include <fmt/core.h>

#include <Eigen/Geometry>

#include "evaluation/alignment/moments.h"
#include "evaluation/explanations/diagnosis.h"
#include "rivio/geometry/so3.h"

namespace rivio {

Eigen::Vector3d NearestAxis(const Eigen::Vector3d& direction) {
  int nearest = 2;
  for (const int axis : {0, 1}) {
    if (std::abs(direction[axis]) > std::abs(direction[nearest])) nearest = axis;
  }
  Eigen::Vector3d axis = Eigen::Vector3d::Zero();
  axis[nearest] = direction[nearest] < 0 ? -1 : 1;
  return axis;
}

double AngleBetweenDirectionsDeg(const Eigen::Vector3d& a, const Eigen::Vector3d& b) {
  return kDegreesPerRadian * std::atan2(a.cross(b).norm(), a.dot(b));
}

Eigen::Matrix3d Levelling(const Eigen::Vector3d& up) {
  const double sine = std::hypot(up.x(), up.y());
  const double angle_rad = std::atan2(sine, up.z());
  if (sine < 1e-12) return ExpSo3({angle_rad, 0, 0});
  return ExpSo3({angle_rad * up.y() / sine, -angle_rad * up.x() / sine, 0});
}

std::string FormatDirection(const Eigen::Vector3d& direction) {
  for (int axis = 0; axis < 3; ++axis) {
    if (std::abs(direction[axis]) == 1)
      return fmt::format("{}{}", direction[axis] < 0 ? '-' : '+', "xyz"[axis]);
  }
  return FormatAxis(direction);
}

LevelledAlignment AlignAboutVertical(std::span<const PoseMatch> matches,
                                     const AlignmentOptions& options, bool estimate_is_level,
                                     std::vector<std::string>& warnings) {
  constexpr double kLeastTiltDeg = 10;
  constexpr double kAxisToleranceDeg = 5;
  const Moments moments = options.robust_scale_m > 0
                              ? MomentsOf(BestFittingHalf(matches, AlignmentKind::kSe3))
                              : MomentsOf(matches);
  const Eigen::Matrix3d R =
      ClosedFormAlignment(moments, AlignmentKind::kSe3).T_reference_estimate.R;
  const double tilt_deg = AngleBetweenDirectionsDeg(R.col(2), Eigen::Vector3d::UnitZ());
  if (tilt_deg < kLeastTiltDeg || DiagnosePathShape(moments, AlignmentKind::kSe3) ||
      AlignedMeanSquareM2(moments, AlignmentKind::kPositionYaw) <=
          kFarBetter * kFarBetter * AlignedMeanSquareM2(moments, AlignmentKind::kSe3)) {
    return {Align(matches, options)};
  }
  const bool level_reference =
      estimate_is_level || moments.of_reference()(2, 2) >= moments.of_estimate()(2, 2);
  const Eigen::Vector3d up =
      level_reference ? Eigen::Vector3d(R.col(2)) : Eigen::Vector3d(R.row(2));
  const Eigen::Vector3d axis = NearestAxis(up);
  if (AngleBetweenDirectionsDeg(up, axis) > kAxisToleranceDeg) {
    warnings.push_back(fmt::format(
        "the z axes of the two worlds are {:.0f} deg apart, so the posyaw alignment means little. "
        "Is z up in both? The se3 alignment does not need that.",
        tilt_deg));
    return {Align(matches, options)};
  }
  warnings.push_back(
      fmt::format("up is {} in the {}'s world, which is turned to z up for the posyaw alignment.",
                  FormatDirection(axis), level_reference ? "reference" : "estimate"));
  const Pose T_level_given = {Levelling(axis)};
  std::vector<PoseMatch> levelled(matches.begin(), matches.end());
  for (PoseMatch& match : levelled) {
    Pose& pose = level_reference ? match.reference : match.estimate;
    pose = T_level_given * pose;
  }
  LevelledAlignment result = {Align(levelled, options)};
  Pose& T = result.alignment.T_reference_estimate;
  T = level_reference ? T_level_given.Inverse() * T : T * T_level_given;
  if (level_reference) result.R_level_reference = T_level_given.R;
  return result;
}

}  // namespace rivio

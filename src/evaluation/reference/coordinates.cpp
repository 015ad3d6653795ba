#include <fmt/core.h>

#include "evaluation/alignment/moments.h"
#include "evaluation/reference/coordinates.h"
#include "geometry/geodesy.h"

namespace rivio {
namespace {

Trajectory FromDegrees(Trajectory trajectory, int latitude_axis) {
  for (StampedPose& pose : trajectory.poses) {
    const Eigen::Vector3d& p = pose.T_w_i.p;
    const Pose T_e_enu =
        EastNorthUpAt(EarthCentredOf(p[latitude_axis], p[1 - latitude_axis], p.z()));
    pose.T_w_i = {T_e_enu.R * pose.T_w_i.R, T_e_enu.p};
  }
  return trajectory;
}

/// Which of x and y is a latitude, if the two are degrees.
std::optional<int> FindLatitudeAxis(const Trajectory& reference, const Trajectory& estimate,
                                    const AssociationOptions& association) {
  constexpr double kLargestMisfit = 0.1;
  const Eigen::Vector3d& first = reference.poses.front().T_w_i.p;
  for (const StampedPose& pose : reference.poses) {
    const Eigen::Vector3d& p = pose.T_w_i.p;
    if (std::hypot(p.x() - first.x(), p.y() - first.y()) > 0.5) return std::nullopt;
  }
  std::optional<int> best_axis;
  double best_misfit = kLargestMisfit;
  for (const int axis : {0, 1}) {
    if (std::abs(first[axis]) > 90 || std::abs(first[1 - axis]) > 360) continue;
    const std::vector<PoseMatch> matches =
        Associate(FromDegrees(reference, axis), estimate, association);
    if (matches.size() < 4) return std::nullopt;
    const Moments moments = MomentsOf(matches);
    const double misfit_m2 = AlignedMeanSquareM2(moments, AlignmentKind::kSe3);
    const Moments as_given = MomentsOf(Associate(reference, estimate, association));
    // Heights alone would fit either way.
    if (9 * misfit_m2 >= AlignedMeanSquareM2(as_given, AlignmentKind::kSe3)) continue;
    const double misfit = misfit_m2 / moments.of_reference().trace();
    if (misfit < best_misfit) {
      best_misfit = misfit;
      best_axis = axis;
    }
  }
  return best_axis;
}

}  // namespace

Trajectory InWorld(const Pose& T_new_w, Trajectory trajectory) {
  for (StampedPose& pose : trajectory.poses) pose.T_w_i = T_new_w * pose.T_w_i;
  return trajectory;
}

LocalTrajectories ToLocalMetres(const Trajectory& reference, const Trajectory& estimate,
                                const AssociationOptions& association, bool is_aligned,
                                std::vector<std::string>& warnings) {
  LocalTrajectories local;
  if (const std::optional<int> axis = FindLatitudeAxis(reference, estimate, association)) {
    local.reference = FromDegrees(reference, *axis);
    warnings.push_back(
        fmt::format("the reference fits the estimate only as {} and height, and is read so.",
                    *axis == 0 ? "latitude, longitude" : "longitude, latitude"));
  }
  // Two trajectories on the globe get one origin, so that they can be compared without alignment.
  std::optional<Pose> T_enu_e;
  const auto convert = [&](std::string_view name, const Trajectory& given,
                           std::optional<Trajectory>& converted) {
    const Eigen::Vector3d& first = given.poses.front().T_w_i.p;
    if (!LooksEarthCentred(first)) return;
    if (!T_enu_e) T_enu_e = EastNorthUpAt(first).Inverse();
    converted = InWorld(*T_enu_e, given);
    warnings.push_back(fmt::format(
        "the {}'s positions on the globe are converted to metres east, north and up.", name));
  };
  convert("reference", local.reference ? *local.reference : reference, local.reference);
  convert("estimate", estimate, local.estimate);

  const bool moves_reference = !local.reference && MayTellPlaceOnEarth(reference.poses);
  const bool moves_estimate = !local.estimate && MayTellPlaceOnEarth(estimate.poses);
  if (!is_aligned && !(moves_reference && moves_estimate)) return local;
  const auto from_first = [](const Trajectory& origin) {
    return Pose{Eigen::Matrix3d::Identity(), -origin.poses.front().T_w_i.p};
  };
  if (moves_reference) local.reference = InWorld(from_first(reference), reference);
  if (moves_estimate)
    local.estimate = InWorld(from_first(is_aligned ? estimate : reference), estimate);
  return local;
}

}  // namespace rivio

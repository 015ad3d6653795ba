#include <algorithm>
#include <cmath>

#include "geometry/geodesy.h"
#include "rivio/geometry/so3.h"

namespace rivio {
namespace {

constexpr double kEquatorialRadiusM = 6'378'137;
constexpr double kFlattening = 1 / 298.257223563;
constexpr double kEccentricity2 = kFlattening * (2 - kFlattening);

}  // namespace

Eigen::Vector3d EarthCentredOf(double latitude_deg, double longitude_deg, double height_m) {
  const double sine = std::sin(latitude_deg / kDegreesPerRadian);
  const double normal_m = kEquatorialRadiusM / std::sqrt(1 - kEccentricity2 * sine * sine);
  const double from_axis_m = (normal_m + height_m) * std::cos(latitude_deg / kDegreesPerRadian);
  return {from_axis_m * std::cos(longitude_deg / kDegreesPerRadian),
          from_axis_m * std::sin(longitude_deg / kDegreesPerRadian),
          (normal_m * (1 - kEccentricity2) + height_m) * sine};
}

Pose EastNorthUpAt(const Eigen::Vector3d& p_e_m) {
  // Exact on the ellipsoid, and within 0.0003 deg at a height of 10 km.
  const double latitude_rad =
      std::atan2(p_e_m.z(), (1 - kEccentricity2) * std::hypot(p_e_m.x(), p_e_m.y()));
  const double longitude_rad = std::atan2(p_e_m.y(), p_e_m.x());
  constexpr double kRightAngleRad = 90 / kDegreesPerRadian;
  return {ExpSo3({0, 0, longitude_rad + kRightAngleRad}) *
              ExpSo3({kRightAngleRad - latitude_rad, 0, 0}),
          p_e_m};
}

bool IsNearEarthSurface(const Eigen::Vector3d& p_e_m) {
  const double radius_m = std::hypot(p_e_m.x(), p_e_m.y(), p_e_m.z() / (1 - kFlattening));
  return std::abs(radius_m - kEquatorialRadiusM) < 30e3;
}

bool LooksEarthCentred(const Eigen::Vector3d& p_m) {
  // Near 57 deg north, a UTM northing is as long as the Earth's radius.
  const double smaller_m = std::min(p_m.x(), p_m.y());
  const bool like_utm = std::abs(p_m.z()) < 9e3 && smaller_m > 1e5 && smaller_m < 9e5;
  return !like_utm && IsNearEarthSurface(p_m);
}

bool MayTellPlaceOnEarth(std::span<const StampedPose> poses) {
  if (poses.empty()) return false;
  const Eigen::Vector3d& first = poses.front().T_w_i.p;
  const double reach = std::min(0.5, 0.05 * first.head<2>().norm());
  return LooksLikeMapCoordinates(first) || std::ranges::all_of(poses, [&](const StampedPose& pose) {
           return (pose.T_w_i.p - first).head<2>().norm() < reach;
         });
}

void KeepClearOfMapCoordinates(std::vector<StampedPose>& poses) {
  if (poses.empty() || LooksEarthCentred(poses.front().T_w_i.p)) return;
  const Pose turn = {ExpSo3({0, 0, 45 / kDegreesPerRadian}), Eigen::Vector3d::Zero()};
  for (StampedPose& pose : poses) pose.T_w_i = turn * pose.T_w_i;
}

}  // namespace rivio

#pragma once

#include <span>

#include "rivio/geometry/trajectory.h"

namespace rivio {

// Frame e is Earth-centred and Earth-fixed (ECEF), and the ellipsoid is that of WGS 84.

Eigen::Vector3d EarthCentredOf(double latitude_deg, double longitude_deg, double height_m);

/// `T_e_enu` of the east-north-up frame at a point near the Earth's surface.
Pose EastNorthUpAt(const Eigen::Vector3d& p_e_m);

bool IsNearEarthSurface(const Eigen::Vector3d& p_e_m);

/// Whether it would be a point near the Earth's surface, and is not a map coordinate.
bool LooksEarthCentred(const Eigen::Vector3d& p_m);

/// Whether it lies so far out that it is a place on a map, and not one in a world of its own.
inline bool LooksLikeMapCoordinates(const Eigen::Vector3d& p_m) {
  return p_m.norm() > 20'000;
}

/// Whether the positions could tell where they were recorded: as map coordinates, or as latitudes
/// and longitudes, which change by next to nothing beside their size.
bool MayTellPlaceOnEarth(std::span<const StampedPose> poses);

/// For poses that are known to be Earth-centred. In two strips of the equator they would pass for
/// map coordinates, so there they are turned about the Earth's axis, which changes nothing in
/// east, north and up.
void KeepClearOfMapCoordinates(std::vector<StampedPose>& poses);

}  // namespace rivio

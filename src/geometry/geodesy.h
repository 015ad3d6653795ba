#pragma once

#include "rivio/geometry/trajectory.h"

namespace rivio {

// Frame e is Earth-centred and Earth-fixed (ECEF), and the ellipsoid is that of WGS 84.

Eigen::Vector3d EarthCentredOf(double latitude_deg, double longitude_deg, double height_m);

/// `T_e_enu` of the east-north-up frame at a point near the Earth's surface.
Pose EastNorthUpAt(const Eigen::Vector3d& p_e_m);

bool IsNearEarthSurface(const Eigen::Vector3d& p_e_m);

/// Whether it would be a point near the Earth's surface, and is not a map coordinate.
bool LooksEarthCentred(const Eigen::Vector3d& p_m);

/// For poses that are known to be Earth-centred. In two strips of the equator they would pass for
/// map coordinates, so there they are turned about the Earth's axis, which changes nothing in
/// east, north and up.
void KeepClearOfMapCoordinates(std::vector<StampedPose>& poses);

}  // namespace rivio

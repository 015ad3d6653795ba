#pragma once

#include <optional>
#include <string>
#include <vector>

#include "rivio/evaluation/association.h"

namespace rivio {

/// Each is set where that trajectory had to be converted.
struct LocalTrajectories {
  std::optional<Trajectory> reference;
  std::optional<Trajectory> estimate;
};

/// Takes Earth-centred positions to east, north and up, and says so. It does the same for a
/// reference in degrees, if as latitude and longitude it has the shape and size of the estimate.
/// Positions that tell a place on Earth come to count from the first. Unless the two are to be
/// aligned, they move together or not at all.
LocalTrajectories ToLocalMetres(const Trajectory& reference, const Trajectory& estimate,
                                const AssociationOptions& association, bool is_aligned,
                                std::vector<std::string>& warnings);

Trajectory InWorld(const Pose& T_new_w, Trajectory trajectory);

}  // namespace rivio

#pragma once

#include <span>
#include <vector>

#include "rivio/geometry/measurements.h"

namespace rivio {

/// Puts single readings of one sensor that stand far out from smooth neighbours on the line between
/// those, as when a register changed between its two bytes. A real knock rings for longer. Returns
/// their stamps. `least_roughness` is what even a quiet sensor of that kind may have.
std::vector<int64_t> RemoveSpikes(std::span<ImuSample> log, Eigen::Vector3d ImuSample::*sensor,
                                  double least_roughness);

}  // namespace rivio

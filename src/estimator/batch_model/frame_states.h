#pragma once

#include "estimator/batch_model/graph.h"
#include "rivio/geometry/trajectory.h"

namespace rivio::batch {

/// `state`, moved by the IMU alone. It goes back in time by a single step.
NavState Carried(NavState state, std::span<const ImuSample> imu, int64_t from_ns, int64_t to_ns);

/// An estimate for each stamp. Between two keyframes it follows the IMU, bent to meet both.
/// `covariances` has one for each keyframe.
std::vector<StateEstimate> StatesAt(std::span<const int64_t> stamps_ns, const Graph& graph,
                                    std::span<const Matrix6d> covariances,
                                    std::span<const ImuSample> imu, const ImuNoise& noise);

}  // namespace rivio::batch

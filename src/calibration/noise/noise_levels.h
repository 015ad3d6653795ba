#pragma once

#include <span>

#include "estimator/batch_model/problem.h"
#include "rivio/geometry/measurements.h"
#include "rivio/geometry/rig.h"

namespace rivio {

/// `noise`, or an ordinary sensor's figures if the log is too quiet for it. The gyroscope's density
/// rises if the log plainly holds more white noise.
ImuNoise WithinNoiseFloor(ImuNoise noise, std::span<const ImuSample> log);

/// The stated noise of a solved graph, changed where its residuals clearly contradict it.
ImuNoise FittedToResiduals(const batch::Graph& graph, const batch::ImuMisfit& misfit);

}  // namespace rivio

#pragma once

#include <span>

#include "rivio/estimator/error_model.h"
#include "rivio/geometry/measurements.h"
#include "rivio/geometry/rig.h"

namespace rivio {

struct Propagation {
  NavState state;
  MotionRows transition = MotionRows::Identity();  ///< Phi, without the biases' identity rows.
  Matrix15d noise = Matrix15d::Zero();             ///< Q_d.
};

/// The mean after one step, with the readings linear in time between the two samples.
NavState Integrate(const NavState& state, const ImuSample& from, const ImuSample& to);

/// Carries `state` from the first reading's time to the last's.
Propagation Propagate(const ErrorModel& model, const NavState& state,
                      std::span<const ImuSample> readings, const ImuNoise& noise);

/// `noise`, raised where `log` has a gap between the two times: readings there are guesses.
ImuNoise NoiseAcrossGaps(ImuNoise noise, std::span<const ImuSample> log, int64_t from_ns,
                         int64_t to_ns);

}  // namespace rivio

#pragma once

#include <span>

#include "rivio/estimator/error_model.h"
#include "rivio/geometry/measurements.h"
#include "rivio/geometry/rig.h"

namespace rivio {

/// Its matrices take the biases by their world error, as ErrorDynamics does.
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

/// Phi and Q_d, with the biases too in a model's own error.
struct ErrorStep {
  Matrix15d transition;
  Matrix15d noise;
};

/// `step` began at `from`.
ErrorStep InModelError(const ErrorModel& model, const NavState& from, const Propagation& step);

/// How far SmoothedGyro looks to each side.
inline constexpr int64_t kGyroSmoothingNs = 100'000'000;

/// The rate of turn around `t_ns`, for Jacobians. With a single reading, its noise would pass for
/// motion, and the filter would believe that it had measured the time offset by it.
Eigen::Vector3d SmoothedGyro(std::span<const ImuSample> log, int64_t t_ns);

}  // namespace rivio

#pragma once

#include <array>

#include "rivio/geometry/rig.h"

namespace rivio {

/// The figures of ImuNoise, in its order.
enum NoiseTerm { kGyroDensity, kGyroWalk, kAccelDensity, kAccelWalk, kNoiseTerms };

inline constexpr std::array<double ImuNoise::*, kNoiseTerms> kNoiseFigures = {
    &ImuNoise::gyro_density, &ImuNoise::gyro_walk, &ImuNoise::accel_density, &ImuNoise::accel_walk};

}  // namespace rivio

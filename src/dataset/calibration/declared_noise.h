#pragma once

#include <span>

#include "rivio/geometry/measurements.h"
#include "rivio/geometry/rig.h"

namespace rivio::dataset {

/// What a tool means by its four noise figures.
enum class NoiseForm {
  kDensities,
  kPerSample,  ///< Deviations of one sample, as in VINS.
  /// The white noise in either of those forms, and bias instabilities in place of the walks.
  /// imu_utils wrote densities until May 2018 and deviations since, with nothing to mark which.
  kImuUtils,
};

struct DeclaredImuNoise {
  ImuNoise figures;  ///< A walk that the file lacks is zero.
  NoiseForm form = NoiseForm::kDensities;
};

/// Densities for that log, with the default for a walk that is not declared.
ImuNoise DensitiesOf(const DeclaredImuNoise& declared, std::span<const ImuSample> log);

}  // namespace rivio::dataset

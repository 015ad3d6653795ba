#pragma once

#include <span>

#include "evaluation/consistency/invariance.h"
#include "rivio/estimator/filter.h"

namespace rivio {

/// What every run of an audit gets alike.
struct AuditInput {
  Rig rig;
  EstimatorOptions options;
  FilterStart start;
  std::span<const ImuSample> imu;
  std::span<const TrackedFrame> frames;  ///< Those before the start are skipped.
};

/// Runs each filter three times: as it is, from a yawed and translated start, and with added
/// uncertainty in yaw and position. Neither change can be observed, so neither should matter.
AuditResult AuditFilters(std::span<const FilterKind> filters, const AuditInput& input,
                         int threads = 1);

}  // namespace rivio

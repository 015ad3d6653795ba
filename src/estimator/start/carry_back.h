#pragma once

#include <deque>
#include <optional>
#include <span>

#include "rivio/estimator/options.h"
#include "rivio/estimator/start.h"
#include "rivio/geometry/measurements.h"

namespace rivio {

/// What a look ahead runs on.
struct LookAhead {
  const Rig& rig;
  const EstimatorOptions& options;
  std::span<const ImuSample> imu_log;
  std::span<const TrackedFrame> frames;
};

struct Handover {
  FilterStart start;
  double scale_sigma = 0;
  double rejected_share = 0;  ///< Of the tracks on the way there.
};

/// Filters forwards from `seed`, for at least `least_s`, until the scale's sigma is below
/// `wanted_sigma` or the frames end. Nothing if the filter loses track before that time.
std::optional<Handover> LearnScale(const LookAhead& data, const FilterStart& seed, double least_s,
                                   double wanted_sigma);

/// Filters backwards in time from `later`, to the first frame or as near it as the track holds.
/// The result lies at the origin, and is wide enough for the same data to be used again.
std::optional<FilterStart> CarryBack(const LookAhead& data, const FilterStart& later);

/// The first of `starts` from which a filter goes on agreeing with the images, or else the first.
/// A flaw in the first moments of a recording would cost a new filter all its points, and with them
/// the scale.
FilterStart FirstThatHolds(const LookAhead& data, const std::deque<FilterStart>& starts);

}  // namespace rivio

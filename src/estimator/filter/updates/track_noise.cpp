#include "estimator/filter/updates/track_noise.h"

#include <algorithm>
#include <cmath>

namespace rivio {
namespace {

/// A residual shows only the quick part of a track's error; this stands for the slow part.
constexpr double kMinSigmaPx = 0.15;
constexpr double kOutlierTimesTypical = 5;
constexpr double kMedianStepFactor = 1.02;

}  // namespace

TrackNoise::TrackNoise(const EstimatorOptions& options)
    : per_track_(options.track_weights),
      max_sigma_px_(std::max(options.pixel_sigma_px, per_track_ ? options.max_track_sigma_px : 0)),
      typical_sigma_px_(options.pixel_sigma_px),
      gate_(options.gate_probability) {}

std::optional<double> TrackNoise::Weigh(FeatureConstraint& constraint,
                                        const Covariance& covariance) {
  double sigma_px = max_sigma_px_;
  double limit_px = max_sigma_px_;
  if (per_track_) {
    // The state's uncertainty can only shorten a distance, so it is not needed for a quiet track.
    double distance2 = constraint.Distance2IfStateWereExact(typical_sigma_px_);
    if (distance2 > constraint.freedom())
      distance2 = constraint.Distance2(covariance, typical_sigma_px_);
    const double own_px =
        typical_sigma_px_ * std::sqrt(std::max(distance2, 0.0) / constraint.freedom());
    limit_px = std::min(kOutlierTimesTypical * typical_sigma_px_, max_sigma_px_);
    sigma_px = std::clamp(own_px, typical_sigma_px_, limit_px);
    typical_sigma_px_ *= own_px > typical_sigma_px_ ? kMedianStepFactor : 1 / kMedianStepFactor;
    typical_sigma_px_ = std::min(std::max(typical_sigma_px_, kMinSigmaPx), max_sigma_px_);
  }
  if (sigma_px == limit_px && !Passes(constraint, covariance, limit_px)) return std::nullopt;
  constraint.SetSigma(sigma_px);
  return sigma_px;
}

double TrackNoise::depth_test_sigma_px() const {
  return std::min(kOutlierTimesTypical * typical_sigma_px_, max_sigma_px_);
}

bool TrackNoise::Passes(FeatureConstraint& constraint, const Covariance& covariance,
                        double sigma_px) {
  return gate_.Passes(constraint.Distance2IfStateWereExact(sigma_px), constraint.freedom()) ||
         gate_.Passes(constraint.Distance2(covariance, sigma_px), constraint.freedom());
}

}  // namespace rivio

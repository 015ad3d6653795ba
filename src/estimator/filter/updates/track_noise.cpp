#include "estimator/filter/updates/track_noise.h"

#include <algorithm>
#include <cmath>

namespace rivio {
namespace {

/// The bounds on what a track's own residuals may say of its noise.
struct TrackNoiseOptions {
  /// However quiet a track is, it slides by about this much.
  double min_sigma_px = 0.08;
  /// A short track may look quieter than this by chance.
  double quietest_times_typical = 0.6;
  /// Keyframes lie several frames apart, so less of an error persists from one to the next.
  double frames_per_keyframe = 4;
  double outlier_times_typical = 5;
  double median_step_factor = 1.02;
};
constexpr TrackNoiseOptions kTrackNoise;

}  // namespace

TrackNoise::TrackNoise(const EstimatorOptions& options, double pixel_scale)
    : per_track_(options.track_weights),
      min_sigma_px_(pixel_scale * kTrackNoise.min_sigma_px),
      max_sigma_px_(pixel_scale *
                    std::max(options.pixel_sigma_px, per_track_ ? options.max_track_sigma_px : 0)),
      persistence_factor_(std::sqrt(options.track_persistence)),
      keyframe_factor_(per_track_ ? 1 / std::sqrt(std::min(options.track_persistence,
                                                           kTrackNoise.frames_per_keyframe))
                                  : 1),
      median_px_(pixel_scale * options.pixel_sigma_px),
      gate_(options.gate_probability) {}

std::optional<double> TrackNoise::Weigh(FeatureConstraint& constraint,
                                        const Covariance& covariance) {
  double sigma_px = max_sigma_px_;
  double limit_px = max_sigma_px_;
  double persistent_px = 0;
  if (per_track_) {
    const double typical_px = typical_sigma_px();
    // The state's uncertainty can only shorten a distance, so it is not needed for a quiet track.
    double distance2 = constraint.Distance2IfStateWereExact(typical_px);
    if (distance2 > constraint.freedom()) distance2 = constraint.Distance2(covariance, typical_px);
    const double own_px = typical_px * std::sqrt(std::max(distance2, 0.0) / constraint.freedom());
    limit_px = depth_test_sigma_px();
    sigma_px = std::clamp(own_px, typical_px, limit_px);
    persistent_px =
        persistence_factor_ *
        std::min(std::max(own_px, kTrackNoise.quietest_times_typical * median_px_), limit_px);
    median_px_ *=
        own_px > median_px_ ? kTrackNoise.median_step_factor : 1 / kTrackNoise.median_step_factor;
    median_px_ =
        std::clamp(median_px_, 0.1 * std::min(min_sigma_px_, max_sigma_px_), max_sigma_px_);
  }
  if (sigma_px == limit_px && !Passes(constraint, covariance, limit_px)) return std::nullopt;
  sigma_px = std::max(sigma_px, persistent_px);
  constraint.SetSigma(keyframe_factor_ * shared_factor_ * sigma_px);
  return sigma_px;
}

double TrackNoise::typical_sigma_px() const {
  return per_track_ ? std::min(std::max(median_px_, min_sigma_px_), max_sigma_px_) : median_px_;
}

std::optional<double> TrackNoise::WeighLoosely(FeatureConstraint& constraint,
                                               const Covariance& covariance, double slack_px) {
  const double sigma_px = LooseSigmaPx(slack_px);
  if (!Passes(constraint, covariance, sigma_px)) return std::nullopt;
  constraint.SetSigma(keyframe_factor_ * shared_factor_ * sigma_px);
  return sigma_px;
}

double TrackNoise::depth_test_sigma_px() const {
  return std::min(kTrackNoise.outlier_times_typical * typical_sigma_px(), max_sigma_px_);
}

bool TrackNoise::Passes(FeatureConstraint& constraint, const Covariance& covariance,
                        double sigma_px) {
  return gate_.Passes(constraint.Distance2IfStateWereExact(sigma_px), constraint.freedom()) ||
         gate_.Passes(constraint.Distance2(covariance, sigma_px), constraint.freedom());
}

}  // namespace rivio

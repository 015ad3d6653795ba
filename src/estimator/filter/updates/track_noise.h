#pragma once

#include "estimator/filter/updates/chi_square.h"
#include "estimator/filter/updates/feature_constraint.h"

namespace rivio {

/// Decides whether to believe a track, and how much.
///
/// Real tracks differ tenfold: a corner on a flat wall holds to a twentieth of a pixel, while a
/// reflection, or two edges that cross at different depths, slides. One sigma for all either wastes
/// the good tracks or believes the bad ones. So each is weighted by its own residual, but never
/// above the typical track.
class TrackNoise {
 public:
  explicit TrackNoise(const EstimatorOptions& options);

  /// Weights `constraint`, which was linearised with a sigma of one pixel. Returns the sigma that
  /// it was given, or nothing if it fails the chi-square gate.
  std::optional<double> Weigh(FeatureConstraint& constraint, const Covariance& covariance);

  double typical_sigma_px() const { return typical_sigma_px_; }

  /// The noise to reckon with when judging, before Weigh, how well a track fixes its depth.
  double depth_test_sigma_px() const;

 private:
  bool Passes(FeatureConstraint& constraint, const Covariance& covariance, double sigma_px);

  bool per_track_;
  double max_sigma_px_;
  double typical_sigma_px_;  ///< A running median over tracks.
  ChiSquareGate gate_;
};

}  // namespace rivio

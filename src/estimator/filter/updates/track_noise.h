#pragma once

#include <cmath>

#include "estimator/filter/updates/chi_square.h"
#include "estimator/filter/updates/feature_constraint.h"

namespace rivio {

/// Decides whether to believe a track, and how much.
///
/// Real tracks differ tenfold: a corner on a flat wall holds to a twentieth of a pixel, while a
/// reflection, or two edges that cross at different depths, slides. One sigma for all either wastes
/// the good tracks or believes the bad ones. So each is weighted by its own residual, but never far
/// above the typical track. A real track's error also persists, so that n observations of it are
/// worth fewer than n independent ones, and it is partly shared with the other tracks.
class TrackNoise {
 public:
  /// `pixel_scale` is PixelScales::noise.
  explicit TrackNoise(const EstimatorOptions& options, double pixel_scale = 1);

  /// Weights `constraint`, which was linearised with a sigma of one pixel. Returns the sigma of
  /// its track's observations from frame to frame, or nothing if it fails the chi-square gate.
  std::optional<double> Weigh(FeatureConstraint& constraint, const Covariance& covariance);

  /// The same for a constraint that is looser by `slack_px` than its track, whose noise it
  /// therefore does not show.
  std::optional<double> WeighLoosely(FeatureConstraint& constraint, const Covariance& covariance,
                                     double slack_px);

  double LooseSigmaPx(double slack_px) const {
    return std::hypot(persistence_factor_ * typical_sigma_px(), slack_px);
  }

  /// That of the tracks in view, for all weights from now on.
  void SetDesignEffect(double design_effect) { shared_factor_ = std::sqrt(design_effect); }

  double typical_sigma_px() const;

  /// All that it has learnt. Setting an earlier value lets the tracks since be weighed again.
  double median_px() const { return median_px_; }
  void set_median_px(double median_px) { median_px_ = median_px; }

  /// The noise to reckon with when judging, before Weigh, how well a track fixes its depth.
  double depth_test_sigma_px() const;

 private:
  bool Passes(FeatureConstraint& constraint, const Covariance& covariance, double sigma_px);

  bool per_track_;
  double min_sigma_px_;
  double max_sigma_px_;
  double persistence_factor_;
  double keyframe_factor_;  ///< Takes back that part of it which does not last between keyframes.
  double shared_factor_ = 1;
  double median_px_;  ///< A running median over tracks.
  ChiSquareGate gate_;
};

}  // namespace rivio

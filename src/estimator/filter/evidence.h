#pragma once

#include <algorithm>
#include <array>

#include "geometry/noise_figures.h"

namespace rivio {

class RunningMean {
 public:
  void Add(double sum, double weight = 1) {
    sum_ += sum;
    weight_ += weight;
  }
  /// Zero without any data.
  double mean() const { return weight_ > 0 ? sum_ / weight_ : 0; }
  double weight() const { return weight_; }

 private:
  double sum_ = 0;
  double weight_ = 0;
};

/// What a run shows of its own soundness, without any reference.
struct FilterEvidence {
  /// The landmarks' normalised innovation squared, for each degree of freedom. It is one where
  /// errors are white, and less where the sigmas allow for errors that persist.
  RunningMean innovation2;
  RunningMean constraint_innovation2;  ///< The same of the MSCKF update, if there are no landmarks.
  /// The product of each landmark's successive normalised innovations.
  RunningMean lagged_innovation;
  /// The squared corrections to the states that each noise term drives, over the variance that
  /// they removed. Above one the term is understated, and below one overstated.
  std::array<RunningMean, kNoiseTerms> corrections;
  /// The same ratio for the velocity, over single updates: how noisy the accelerometer is against
  /// what is assumed, in variance.
  RunningMean accel_noisiness;
  RunningMean rejected;        ///< The share of the tracks that failed the gate.
  RunningMean track_sigma_px;  ///< In pixels of the working image.
  RunningMean blind;           ///< The share of the time without an accepted measurement.
  double path_m = 0;

  /// How noisy the tracks are against what is assumed, in variance, up to one.
  double noisiness() const {
    return innovation2.weight() > 0 ? std::min(innovation2.mean(), 1.0) : 1;
  }
  double lag_correlation() const {
    return innovation2.mean() > 0 ? lagged_innovation.mean() / innovation2.mean() : 0;
  }
  double rejected_share() const { return rejected.mean(); }
};

}  // namespace rivio

#pragma once

#include "estimator/batch_model/rig_parameters.h"

namespace rivio::batch {

struct RigPosterior {
  Eigen::VectorXd values;
  Eigen::MatrixXd covariance;
  /// The log of the probability of the measurements under the prior, but for a constant.
  double log_evidence = 0;
};

/// All that the measurements say of a rig's parameters, once the motion and the scene are
/// marginalised: the quadratic that their negative log-likelihood has near `at`.
struct RigLikelihood {
  Eigen::VectorXd at;
  /// A column for each period of the recording. Their sum is the gradient, and their scatter shows
  /// how large and how correlated the errors really are.
  Eigen::MatrixXd gradients;
  Eigen::MatrixXd information;

  /// Throws NoSolution if the numbers are not finite.
  RigPosterior Under(const RigPrior& prior, bool with_covariance = true) const;

  /// What the scatter between the periods makes of the covariance that the measurements' errors
  /// give `posterior` (the sandwich estimate of Liang and Zeger, Biometrika 73(1), 1986), as
  /// variances. The prior's part is not in them.
  Eigen::VectorXd MeasuredVariances(const RigPosterior& posterior) const;
  /// How many times the assumed variance that is, over all that the measurements determine.
  double Dispersion(const RigPosterior& posterior) const;
  /// For measurements whose errors have so many times the assumed variance.
  RigLikelihood Discounted(double dispersion) const {
    return {at, gradients / dispersion, information / dispersion};
  }
};

}  // namespace rivio::batch

#include "estimator/batch_model/rig_likelihood.h"

#include <cmath>

#include "geometry/linear_solvers.h"

namespace rivio::batch {
namespace {

/// Scaled so that the sum of their outer products estimates the gradient's covariance.
Eigen::MatrixXd Centred(const Eigen::MatrixXd& gradients) {
  const auto periods = static_cast<double>(gradients.cols());
  const Eigen::VectorXd mean = gradients.rowwise().sum() / periods;
  return std::sqrt(periods / (periods - 1)) * (gradients.colwise() - mean);
}

}  // namespace

RigPosterior RigLikelihood::Under(const RigPrior& prior, bool with_covariance) const {
  const Eigen::VectorXd& sigmas = prior.sigmas;
  const Eigen::Index size = at.size();
  const Eigen::VectorXd gradient = gradients.rowwise().sum();
  const Eigen::VectorXd to_mean = prior.means - at;
  const Eigen::VectorXd slope = gradient + information.lazyProduct(to_mean);

  // In units of the prior's sigmas, so that a held parameter is no special case.
  Eigen::MatrixXd root = sigmas.asDiagonal() * information * sigmas.asDiagonal();
  root.diagonal().array() += 1;
  if (!FactorCholesky(root)) throw NoSolution("the measurements give no finite calibration");
  RigPosterior posterior = {
      -sigmas.cwiseProduct(slope), {}, -0.5 * (gradient + slope).dot(to_mean)};
  Eigen::VectorXd& x = posterior.values;
  for (Eigen::Index j = 0; j < size; ++j) {
    x[j] /= root(j, j);
    for (Eigen::Index i = j + 1; i < size; ++i) x[i] -= root(i, j) * x[j];
    posterior.log_evidence += 0.5 * x[j] * x[j] - std::log(root(j, j));
  }
  for (Eigen::Index j = size; j-- > 0;) {
    for (Eigen::Index i = j + 1; i < size; ++i) x[j] -= root(i, j) * x[i];
    x[j] /= root(j, j);
  }
  x = prior.means + sigmas.cwiseProduct(x);
  if (!with_covariance) return posterior;
  InvertInPlace(root);
  root *= sigmas.asDiagonal();
  posterior.covariance = root.transpose().lazyProduct(root);
  return posterior;
}

Eigen::VectorXd RigLikelihood::MeasuredVariances(const RigPosterior& posterior) const {
  const Eigen::MatrixXd influences = posterior.covariance.lazyProduct(Centred(gradients));
  return influences.rowwise().squaredNorm();
}

double RigLikelihood::Dispersion(const RigPosterior& posterior) const {
  const Eigen::MatrixXd centred = Centred(gradients);
  const Eigen::MatrixXd influences = posterior.covariance.lazyProduct(centred);
  return influences.cwiseProduct(centred).sum() /
         posterior.covariance.cwiseProduct(information).sum();
}

}  // namespace rivio::batch

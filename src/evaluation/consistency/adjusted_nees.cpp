#include "evaluation/consistency/adjusted_nees.h"

#include <array>
#include <cmath>
#include <vector>

#include "common/lists.h"
#include "common/statistics.h"
#include "common/time.h"
#include "evaluation/consistency/nees.h"
#include "geometry/linear_solvers.h"
#include "rivio/geometry/so3.h"

namespace rivio {
namespace {

using Eigen::MatrixXd;

constexpr int kWorldRotation = 0;
constexpr int kWorldShift = 3;
constexpr int kBodyRotation = 6;
constexpr int kBodyShift = 9;
constexpr int kTimeOffset = 12;

/// They settle what the motion leaves open, such as a lever arm where the body hardly turns.
constexpr std::array<double, kReferenceErrorCount> kPriorSigmas = {
    0.1, 0.1, 1, 100, 100, 100, 0.1, 0.1, 0.1, 0.02, 0.02, 0.02, 0.1};
/// A run's errors persist, so all its poses together weigh against the prior as this many would.
constexpr double kIndependentPoses = 10;

/// How long an error lasts while its sigma stays level. Gravity corrects tilt, and nothing the
/// rest.
constexpr std::array<double, 6> kCorrelationTimesS = {1, 1, 1e4, 1e4, 1e4, 1e4};

/// All products go through here, so that the compiler builds one.
MatrixXd Times(const MatrixXd& a, const MatrixXd& b) {
  MatrixXd product = MatrixXd::Zero(a.rows(), b.cols());
  for (Eigen::Index j = 0; j < b.cols(); ++j) {
    for (Eigen::Index k = 0; k < b.rows(); ++k) {
      if (b(k, j) != 0) product.col(j) += b(k, j) * a.col(k);  // Many are sparse or triangular.
    }
  }
  return product;
}

MatrixXd Transposed(const MatrixXd& a) {
  return a.transpose();
}

struct FitTerm {
  const ReferencedEstimate* pose = nullptr;
  MatrixXd root;        ///< The lower Cholesky factor of the filter's covariance.
  MatrixXd covariance;  ///< With the reference's noise.
  MatrixXd jacobian;
  MatrixXd gain;  ///< The fitted errors are the sum of these times the poses' errors.
};

/// Sets the gains of weighted least squares. Returns what pulls a fit back towards zero.
MatrixXd SetGains(double prior_weight, std::vector<FitTerm>& terms) {
  const auto count = static_cast<double>(terms.size());
  MatrixXd mean_covariance = MatrixXd::Zero(6, 6);
  for (const FitTerm& term : terms) mean_covariance += term.covariance / count;
  MatrixXd prior = MatrixXd::Zero(kReferenceErrorCount, kReferenceErrorCount);
  for (int i = 0; i < kReferenceErrorCount; ++i) {
    prior(i, i) =
        prior_weight * count / (kIndependentPoses * kPriorSigmas.at(i) * kPriorSigmas.at(i));
  }
  MatrixXd information = prior;
  for (FitTerm& term : terms) {
    // Without the mean, the first poses, whose yaw and position are certain, would decide alone.
    term.gain = Times(Transposed(term.jacobian),
                      InversePositiveDefinite(term.covariance + mean_covariance));
    information += Times(term.gain, term.jacobian);
  }
  MatrixXd inverse = information;
  InvertInPlace(inverse);
  for (FitTerm& term : terms) term.gain = Times(inverse, term.gain);
  return Times(inverse, prior);
}

/// The correlation of each whitened error between two successive poses. In a random walk it is the
/// ratio of the sigmas.
MatrixXd CorrelationBetween(const FitTerm& a, const FitTerm& b) {
  const double step_s = std::abs(ToSeconds(b.pose->t_ns - a.pose->t_ns));
  MatrixXd correlation = MatrixXd::Zero(6, 6);
  for (int i = 0; i < 6; ++i) {
    const double ratio = a.root(i, i) / b.root(i, i);
    correlation(i, i) = std::min(ratio, 1 / ratio) * std::exp(-step_s / kCorrelationTimesS.at(i));
  }
  return correlation;
}

/// The covariance between the fitted errors and each pose's error, if the filter is consistent and
/// its whitened errors are a Gauss-Markov process. The other poses count in two sweeps.
std::vector<MatrixXd> CovariancesWithFit(const std::vector<FitTerm>& terms) {
  std::vector<MatrixXd> covariances =
      Mapped(terms, [](const FitTerm& term) { return Times(term.gain, term.covariance); });
  for (const bool forwards : {true, false}) {
    MatrixXd passed = MatrixXd::Zero(kReferenceErrorCount, 6);
    for (size_t step = 1; step < terms.size(); ++step) {
      const size_t index = forwards ? step : terms.size() - 1 - step;
      const FitTerm& previous = terms[forwards ? index - 1 : index + 1];
      passed += Times(previous.gain, previous.root);
      passed = Times(passed, CorrelationBetween(previous, terms[index]));
      covariances[index] += Times(passed, Transposed(terms[index].root));
    }
  }
  return covariances;
}

ReferenceErrors DescribeErrors(const Eigen::VectorXd& errors) {
  const auto part = [&errors](int first, double scale) {
    return std::array{scale * errors[first], scale * errors[first + 1], scale * errors[first + 2]};
  };
  return {part(kWorldRotation, kDegreesPerRadian), part(kWorldShift, 1),
          part(kBodyRotation, kDegreesPerRadian), part(kBodyShift, 1), errors[kTimeOffset]};
}

}  // namespace

Pose CorrectedReference(const ReferencedEstimate& pose, const Eigen::Vector3d& pivot_m,
                        const Eigen::VectorXd& errors) {
  const auto undo = [&errors](int first) {
    return Eigen::Vector3d(-errors[first], -errors[first + 1], -errors[first + 2]);
  };
  const Pose from_pivot = {pose.reference.R, pose.reference.p - pivot_m};
  const Pose corrected = Pose{ExpSo3(undo(kWorldRotation)), pivot_m + undo(kWorldShift)} *
                         from_pivot * Pose{ExpSo3(undo(kBodyRotation)), undo(kBodyShift)};
  const double earlier_s = -errors[kTimeOffset];
  return {ExpSo3(earlier_s * pose.w_w_radps) * corrected.R, corrected.p + earlier_s * pose.v_w_mps};
}

MatrixXd ReferenceErrorJacobian(const ReferencedEstimate& pose, const Eigen::Vector3d& pivot_m) {
  MatrixXd jacobian = MatrixXd::Zero(6, kReferenceErrorCount);
  const auto set = [&jacobian](int row, int column, const Eigen::Matrix3d& block) {
    jacobian.block<3, 3>(row, column) = block;
  };
  set(0, kWorldRotation, Eigen::Matrix3d::Identity());
  set(3, kWorldRotation, Skew(pivot_m - pose.estimate.p));
  set(3, kWorldShift, Eigen::Matrix3d::Identity());
  set(0, kBodyRotation, pose.estimate.R);
  set(3, kBodyShift, pose.estimate.R);
  for (int i = 0; i < 3; ++i) {
    jacobian(i, kTimeOffset) = pose.w_w_radps[i];
    jacobian(3 + i, kTimeOffset) = pose.v_w_mps[i];
  }
  return jacobian;
}

std::optional<AdjustedNees> AdjustNees(std::span<const ReferencedEstimate> poses,
                                       const ReferenceNoise& noise,
                                       const PoseErrorFunction& pose_error) {
  constexpr size_t kFewestPoses = 10;
  if (poses.empty()) return std::nullopt;
  const Eigen::Vector3d pivot_m = poses.front().estimate.p;
  std::vector<FitTerm> terms;
  for (const ReferencedEstimate& pose : poses) {
    FitTerm term = {
        &pose, pose.covariance, pose.covariance, ReferenceErrorJacobian(pose, pivot_m), {}};
    if (!FactorCholesky(term.root)) continue;
    for (int i = 0; i < 6; ++i) {
      term.covariance(i, i) +=
          std::pow(i < 3 ? noise.rotation_deg / kDegreesPerRadian : noise.position_m, 2);
    }
    terms.push_back(std::move(term));
  }
  if (terms.size() < kFewestPoses) return std::nullopt;

  Eigen::VectorXd errors = Eigen::VectorXd::Zero(kReferenceErrorCount);
  const auto residual_of = [&](const FitTerm& term) {
    return pose_error(CorrectedReference(*term.pose, pivot_m, errors), term.pose->estimate);
  };
  const auto fit = [&](double prior_weight) {
    const MatrixXd prior_gain = SetGains(prior_weight, terms);
    for (int iteration = 0; iteration < 2; ++iteration) {
      MatrixXd step = -Times(prior_gain, errors);
      for (const FitTerm& term : terms) step += Times(term.gain, residual_of(term));
      errors += step;
    }
  };
  fit(1);
  // An overconfident filter would outweigh the prior, and pass its drift off as a long lever arm.
  const auto misfit_of = [&](const FitTerm& term) {
    return NeesOf(residual_of(term), term.covariance).value_or(Nees{}).pose;
  };
  fit(std::max(1.0, Median(Mapped(terms, misfit_of)) / 6));

  // The fit also takes up a share of the filter's own error, and so of its covariance.
  const std::vector<MatrixXd> with_fit = CovariancesWithFit(terms);
  MatrixXd of_fit = MatrixXd::Zero(kReferenceErrorCount, kReferenceErrorCount);
  for (size_t i = 0; i < terms.size(); ++i) of_fit += Times(with_fit[i], Transposed(terms[i].gain));
  std::vector<Nees> values;
  for (size_t i = 0; i < terms.size(); ++i) {
    const FitTerm& term = terms[i];
    const MatrixXd shared = Times(term.jacobian, with_fit[i]);
    MatrixXd left = Times(Times(term.jacobian, of_fit), Transposed(term.jacobian));
    left += term.covariance;
    left -= shared;
    left -= Transposed(shared);
    if (const std::optional<Nees> nees = NeesOf(residual_of(term), left)) values.push_back(*nees);
  }
  const std::optional<NeesSummary> summary = SummariseNees(values);
  if (!summary) return std::nullopt;
  return AdjustedNees{*summary, DescribeErrors(errors), noise};
}

}  // namespace rivio

#pragma once

#include <memory>
#include <vector>

#include "estimator/batch_model/factors/factor.h"
#include "estimator/batch_model/rig_likelihood.h"

namespace rivio::batch {

/// The factors of a graph, in the order in which their variables are eliminated.
struct Factors {
  /// Null for a rejected landmark. Its point is the factor's first variable.
  std::vector<std::unique_ptr<Factor>> of_landmarks;
  /// The priors on a keyframe, and last the IMU's factor to the next one.
  std::vector<std::vector<std::unique_ptr<Factor>>> of_keyframes;
};

/// A change of every variable.
struct Step {
  Eigen::VectorXd rig;  ///< Of RigParameters.
  std::vector<Vector15d> keyframes;
  std::vector<Eigen::Vector3d> landmarks;
};

struct Marginals {
  std::vector<Matrix6d> poses;  ///< Of each keyframe's world error.
  Eigen::MatrixXd rig;          ///< Of RigParameters.
  double scale_sigma = 0;       ///< The share by which the whole path may be too large or small.
};

/// A frontal Cholesky factorisation of the Hessian, in time that grows with the recording's length.
/// One gives the step of Gauss and Newton, the marginals, and the likelihood of the whole rig.
/// All of it throws NoSolution if the problem has no single solution.
class FrontalSolver {
 public:
  enum class Weights {
    kOfLoss,
    /// The loss also lowers the weight of ordinary residuals, which says nothing of their noise.
    kOfNoise,
  };

  /// The arguments must outlive it.
  FrontalSolver(const Graph& graph, const Factors& factors, const RigParameters& rig);
  ~FrontalSolver();

  /// At the graph's present values.
  const RigLikelihood& Factorise(Weights weights);
  Step FindStep() const;
  /// It uses up the factorisation.
  Marginals FindMarginals();

 private:
  class Front;
  std::unique_ptr<Front> front_;
};

}  // namespace rivio::batch

#pragma once

#include "estimator/smoother/problem.h"

namespace rivio::smoother {

struct Marginals {
  std::vector<Matrix6d> poses;  ///< Of each keyframe's world error.
  Eigen::MatrixXd rig;          ///< Of RigParameters.
  double scale_sigma = 0;       ///< The share by which the whole path may be too large or small.
};

/// The blocks of the inverse of the Hessian that are of interest, in time that grows with the
/// recording's length. Throws std::runtime_error if the problem has no single solution.
Marginals FindMarginals(Problem& problem);

}  // namespace rivio::smoother

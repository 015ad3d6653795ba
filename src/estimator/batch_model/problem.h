#pragma once

#include <functional>

#include "estimator/batch_model/frontal_solver.h"
#include "estimator/estimator.h"

namespace rivio::batch {

/// The typical residual of each sensor, in units of the noise that it was weighted with.
struct ImuMisfit {
  double gyro = 0;
  double accel = 0;
};

/// Changes every variable by a share of the step.
void Move(const Step& step, double share, RigParameters& rig, Graph& graph);

/// The least-squares problem of a graph, with the weights and the preintegration of its present
/// state. Its arguments must outlive it, and the graph must keep its structure. What solves or
/// factorises throws NoSolution if the problem has no single solution.
class Problem {
 public:
  Problem(const EstimatorInput& input, RigParameters& rig, Graph& graph);

  /// Improves the graph, and returns whether it has settled. `on_step` is called after each step.
  bool Solve(int most_steps, const std::function<void()>& on_step);

  /// The negative log of the posterior, but for a constant.
  double Cost() const;
  ImuMisfit MeasureImuMisfit() const;
  RigLikelihood FindRigLikelihood();
  Marginals FindMarginals();

  const Factors& factors() const { return factors_; }

 private:
  /// Returns the new cost.
  double TakeStep(const Step& step, double cost);

  RigParameters& rig_;
  Graph& graph_;
  Factors factors_;
  FrontalSolver solver_;
};

}  // namespace rivio::batch

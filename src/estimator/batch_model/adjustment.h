#pragma once

#include <functional>

#include "estimator/batch_model/problem.h"

namespace rivio::batch {

/// A smaller change of any noise level is not worth another round.
inline constexpr double kSteadyNoiseRatio = 1.2;

/// A first guess. The graph has the calibration of the parameters.
struct SeededGraph {
  Graph graph;
  RigParameters rig;
};

enum class Retry { kNone, kRejected };

/// Solves a graph in rounds. Each weights the measurements by the errors that the last one left.
class Adjustment : public SeededGraph {
 public:
  /// `input` must outlive it. `on_step` is called after each step, and may throw to end the work.
  Adjustment(const EstimatorInput& input, SeededGraph seeded, std::function<void()> on_step)
      : SeededGraph(std::move(seeded)), input_(input), on_step_(std::move(on_step)) {}

  Problem MakeProblem() { return {input_, rig, graph}; }

  /// A few steps with the present weights. Returns whether they have settled.
  bool Solve(int most_steps = 4);
  void Reweigh(Retry retry);
  /// Rounds, which also adapt the IMU's noise. Returns whether they have settled. Where a solve
  /// has, `revise` may change the graph, and says whether it did.
  bool Settle(const std::function<bool()>& revise = {});

  /// Of the last solve.
  const ImuMisfit& imu_misfit() const { return imu_misfit_; }

 private:
  const EstimatorInput& input_;
  std::function<void()> on_step_;
  ImuMisfit imu_misfit_;
};

}  // namespace rivio::batch

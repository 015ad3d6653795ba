#pragma once

#include <ceres/evaluation_callback.h>

#include <functional>
#include <memory>

#include "estimator/estimator.h"
#include "estimator/smoother/factors/factor.h"
#include "estimator/smoother/rig_parameters.h"

namespace rivio::smoother {

using Factors = std::vector<std::unique_ptr<Factor>>;

/// The typical residual of each sensor, in units of the noise that it was weighted with.
struct ImuMisfit {
  double gyro = 0;
  double accel = 0;
};

/// The least-squares problem of a graph, with the weights and the preintegration of its present
/// state. Its arguments must outlive it, and the graph must keep its structure.
class Problem final : private ceres::EvaluationCallback {
 public:
  Problem(const EstimatorInput& input, RigParameters& rig, Graph& graph);

  /// Improves the graph, and returns whether it has settled. `go_on` is asked after each
  /// iteration. Throws std::runtime_error if the solver fails.
  bool Solve(int most_steps, const std::function<bool()>& go_on);

  ImuMisfit MeasureImuMisfit() const;

  const Graph& graph() const { return graph_; }
  const RigParameters& rig() const { return rig_; }
  /// None for a rejected landmark.
  const Factors& OfLandmark(size_t index) const { return of_landmarks_[index]; }
  /// The priors on a keyframe, and last the IMU's factor to the next one.
  const Factors& OfKeyframe(size_t index) const { return of_keyframes_[index]; }

  double* ValuesOf(const Variable& variable);
  /// Passes changed values on to the graph, where the factors read them.
  void UpdateGraph();

  /// Over all the factor's variables, with the weight of an outlier lowered as it is in the solve.
  Eigen::MatrixXd JacobianOf(const Factor& factor);

 private:
  void PrepareForEvaluation(bool with_jacobians, bool is_new_point) override;
  void AddPriors(const FilterStart& start);
  void AddLandmarkFactors(int index);

  RigParameters& rig_;
  Graph& graph_;
  std::vector<Eigen::Matrix3d> first_rotations_;
  /// In one vector, because Ceres orders blocks by their address and results must repeat.
  std::vector<double> values_;
  std::vector<Factors> of_landmarks_;
  std::vector<Factors> of_keyframes_;
};

}  // namespace rivio::smoother

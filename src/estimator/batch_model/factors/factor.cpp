#include "estimator/batch_model/factors/factor.h"

#include <cmath>
#include <utility>

#include "geometry/linear_solvers.h"
#include "rivio/geometry/so3.h"

namespace rivio::batch {

double RobustLoss::Cost(double square) const {
  const double scale2 = scale * scale;
  if (shape == Shape::kCauchy) return scale2 * std::log1p(square / scale2);
  if (shape == Shape::kHuber && square > scale2) return 2 * scale * std::sqrt(square) - scale2;
  return square;
}

double RobustLoss::Slope(double square) const {
  const double scale2 = scale * scale;
  if (shape == Shape::kCauchy) return 1 / (1 + square / scale2);
  if (shape == Shape::kHuber && square > scale2) return scale / std::sqrt(square);
  return 1;
}

int Factor::DependOn(const Variable& variable) {
  int row = 0;
  for (const Variable& each : variables_) {
    if (each == variable) return row;
    row += each.size;
  }
  variables_.push_back(variable);
  unknowns_ += variable.size;
  return row;
}

PriorFactor::PriorFactor(const Graph& graph, StatePrior prior)
    : Factor(kNavErrorSize, {}),
      state_(graph.keyframes[prior.keyframe].state),
      prior_(std::move(prior)) {
  DependOn(Variable::PoseOf(prior_.keyframe));
  DependOn(Variable::MotionOf(prior_.keyframe));
}

void PriorFactor::Evaluate(double* residuals, dense::View jacobian) const {
  const NavState& mean = prior_.mean;
  const Eigen::Vector3d turn_rad = LogSo3(state_.T_w_i.R * mean.T_w_i.R.transpose());
  Vector15d error;
  error << turn_rad, state_.T_w_i.p - mean.T_w_i.p, state_.v_w_mps - mean.v_w_mps,
      state_.gyro_bias_radps - mean.gyro_bias_radps, state_.accel_bias_mps2 - mean.accel_bias_mps2;
  Vector15d::Map(residuals) = error.cwiseQuotient(prior_.sigmas);
  if (jacobian.data == nullptr) return;
  const Eigen::Matrix3d d_turn = Inverse(LeftJacobianSo3(turn_rad));
  for (int i = 0; i < kNavErrorSize; ++i) {
    *jacobian.at(i, i) = 1 / prior_.sigmas[i];
    if (i < kPositionError)
      Eigen::Vector3d::Map(jacobian.at(0, i)) = d_turn.row(i) / prior_.sigmas[i];
  }
}

}  // namespace rivio::batch

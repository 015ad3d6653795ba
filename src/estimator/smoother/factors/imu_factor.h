#pragma once

#include "estimator/imu/propagation.h"
#include "estimator/smoother/factors/factor.h"
#include "estimator/smoother/graph.h"

namespace rivio::smoother {

/// The IMU's readings between a keyframe and the next as one relative motion, to first order in the
/// biases, together with the biases' walk (Forster, Carlone, Dellaert and Scaramuzza, IEEE
/// Transactions on Robotics 33(1), 2017).
class PreintegratedImuFactor final : public Factor {
 public:
  /// Integrates with the biases that the keyframe has now. `graph` must outlive it.
  PreintegratedImuFactor(const Graph& graph, int keyframe, std::span<const ImuSample> imu,
                         const ImuNoise& noise);
  bool Evaluate(const double* const* blocks, double* residuals, double** jacobians) const override;

 private:
  const Keyframe& from_;
  const Keyframe& to_;
  double dt_s_;
  NavState delta_;  ///< Where the readings take a body that begins at rest at the origin.
  Eigen::Matrix<double, 9, 6> d_biases_;
  Matrix15d whitening_;
};

}  // namespace rivio::smoother

#pragma once

#include "estimator/batch_model/factors/factor.h"
#include "estimator/imu/propagation.h"

namespace rivio::batch {

/// The IMU's readings between a keyframe and the next as one relative motion, to first order in the
/// biases and the IMU's matrices, together with the biases' walk (Forster, Carlone, Dellaert and
/// Scaramuzza, IEEE Transactions on Robotics 33(1), 2017).
class PreintegratedImuFactor final : public Factor {
 public:
  /// Integrates with the biases and the matrices that the graph has now.
  PreintegratedImuFactor(const Graph& graph, int keyframe, std::span<const ImuSample> imu,
                         const ImuNoise& noise);
  void Evaluate(double* residuals, dense::View jacobian) const override;

 private:
  const ImuIntrinsics& intrinsics_;
  const Keyframe& from_;
  const Keyframe& to_;
  double dt_s_;
  NavState delta_;  ///< Where the readings take a body that begins at rest at the origin.
  Eigen::Matrix<double, 9, 6> d_biases_;
  Vector15d first_entries_;  ///< Of the matrices that it was integrated with.
  Eigen::Matrix<double, 9, kImuErrorSize> d_entries_;
  Matrix15d whitening_;
};

}  // namespace rivio::batch

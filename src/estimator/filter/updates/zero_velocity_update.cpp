#include "estimator/filter/updates/zero_velocity_update.h"

#include "estimator/stationary_detector.h"

namespace rivio {

ZeroVelocityUpdate::ZeroVelocityUpdate(const PixelScales& scales, const EstimatorOptions& options)
    : detector_(MakeZeroVelocityDetector(scales, options)), gate_(options.gate_probability) {}

bool ZeroVelocityUpdate::Run(const TrackedFrame& frame, FilterState& state) {
  if (!detector_.Add(frame) || detector_.span_s() < kMinStationarySpanS) return false;
  // In the IMU frame, so that the measurement says nothing about yaw.
  const Eigen::Vector3d residual =
      state.nav().T_w_i.R.transpose() * state.nav().v_w_mps / -kStationarySpeedSigmaMps;
  batch_.Clear();
  SparseRows& jacobian = batch_.Append(residual);
  jacobian.Add(0, state.BodyVelocityJacobian() / kStationarySpeedSigmaMps);
  if (!gate_.Passes(residual, jacobian, state.covariance())) return false;
  state.Update(batch_);
  return true;
}

}  // namespace rivio

#include "estimator/filter/updates/zero_velocity_update.h"

namespace rivio {
namespace {

/// How fast a vehicle that stands still may yet be shaking.
constexpr double kStationarySpeedSigmaMps = 0.01;

/// Over a second. At five metres this is 5 mm/s, for a focal length of 400 px.
constexpr double kStationaryShiftPx = 0.4;

/// A shorter look back cannot tell slow motion from none.
constexpr double kMinStationarySpanS = 0.2;

}  // namespace

ZeroVelocityUpdate::ZeroVelocityUpdate(const PixelScales& scales, const EstimatorOptions& options)
    : detector_(scales.angle * kStationaryShiftPx, scales.noise * options.pixel_sigma_px),
      gate_(options.gate_probability) {}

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

#include "estimator/filter/updates/zero_velocity_update.h"

namespace rivio {
namespace {

/// How fast a vehicle that stands still may yet be shaking.
constexpr double kRestSpeedSigmaMps = 0.01;

/// Over a second. At five metres this is 5 mm/s, for a focal length of 400 px.
constexpr double kStillShiftPx = 0.4;

/// A shorter look back cannot tell slow motion from none.
constexpr double kMinStillSpanS = 0.2;

}  // namespace

StandstillUpdate::StandstillUpdate(const EstimatorOptions& options)
    : detector_(kStillShiftPx, options.pixel_sigma_px), gate_(options.gate_probability) {}

bool StandstillUpdate::Run(const TrackedFrame& frame, FilterState& state) {
  if (!detector_.Add(frame) || detector_.span_s() < kMinStillSpanS) return false;
  // In the IMU frame, so that the measurement says nothing about yaw.
  const Eigen::Vector3d residual =
      state.nav().T_w_i.R.transpose() * state.nav().v_w_mps / -kRestSpeedSigmaMps;
  batch_.Clear();
  SparseRows& jacobian = batch_.Append(residual);
  jacobian.Add(0, state.BodyVelocityJacobian() / kRestSpeedSigmaMps);
  if (!gate_.Passes(residual, jacobian, state.covariance())) return false;
  state.Update(batch_);
  return true;
}

}  // namespace rivio

#include "estimator/batch_model/frame_states.h"

#include <cmath>

#include "common/time.h"
#include "estimator/imu/propagation.h"
#include "rivio/geometry/so3.h"

namespace rivio::batch {
namespace {

/// Spreads what the IMU misses at the end of an interval over it, as white noise most likely did:
/// evenly in rotation, and as a cubic in position.
void Bend(const NavState& predicted, const NavState& end, double span_s, double u,
          NavState& state) {
  const Eigen::Vector3d miss_m = end.T_w_i.p - predicted.T_w_i.p;
  const Eigen::Vector3d miss_mps = end.v_w_mps - predicted.v_w_mps;
  state.T_w_i.R = ExpSo3(u * LogSo3(end.T_w_i.R * predicted.T_w_i.R.transpose())) * state.T_w_i.R;
  state.T_w_i.p += u * u * (3 - 2 * u) * miss_m + u * u * (u - 1) * span_s * miss_mps;
  state.v_w_mps += 6 * u * (1 - u) / span_s * miss_m + u * (3 * u - 2) * miss_mps;
  state.gyro_bias_radps += u * (end.gyro_bias_radps - predicted.gyro_bias_radps);
  state.accel_bias_mps2 += u * (end.accel_bias_mps2 - predicted.accel_bias_mps2);
}

/// Adds the variances that the IMU's noise leaves between two known states.
void AddBridgeNoise(const ImuNoise& noise, double span_s, double u, Matrix6d& covariance) {
  const double reach_s = u * (1 - u) * span_s;
  for (int axis = 0; axis < 3; ++axis) {
    covariance(axis, axis) += std::pow(noise.gyro_density, 2) * reach_s;
    covariance(axis + 3, axis + 3) += std::pow(noise.accel_density, 2) * std::pow(reach_s, 3) / 3;
  }
}

}  // namespace

NavState Carried(NavState state, std::span<const ImuSample> imu, int64_t from_ns, int64_t to_ns) {
  if (to_ns <= from_ns) return Integrate(state, ImuAt(imu, from_ns), ImuAt(imu, to_ns));
  std::vector<ImuSample> readings;
  ImuBetween(imu, from_ns, to_ns, readings);
  for (size_t i = 1; i < readings.size(); ++i)
    state = Integrate(state, readings[i - 1], readings[i]);
  state.T_w_i.R = Renormalised(state.T_w_i.R);
  return state;
}

std::vector<StateEstimate> StatesAt(std::span<const int64_t> stamps_ns, const Graph& graph,
                                    std::span<const Matrix6d> covariances,
                                    std::span<const ImuSample> imu, const ImuNoise& noise) {
  std::vector<StateEstimate> estimates;
  estimates.reserve(stamps_ns.size());
  auto stamp = stamps_ns.begin();
  for (size_t k = 0; k < graph.keyframes.size(); ++k) {
    const Keyframe& from = graph.keyframes[k];
    const Keyframe* to = k + 1 < graph.keyframes.size() ? &graph.keyframes[k + 1] : nullptr;
    const NavState predicted = Carried(from.state, imu, from.t_ns, (to ? *to : from).t_ns);
    NavState carried = from.state;
    for (int64_t t_ns = from.t_ns; stamp != stamps_ns.end() && (!to || *stamp < to->t_ns);
         t_ns = *stamp++) {
      carried = Carried(carried, imu, t_ns, *stamp);
      StateEstimate& estimate =
          estimates.emplace_back(StateEstimate{*stamp, carried, covariances[k]});
      if (to == nullptr) continue;
      const double span_s = ToSeconds(to->t_ns - from.t_ns);
      const double u = ToSeconds(*stamp - from.t_ns) / span_s;
      Bend(predicted, to->state, span_s, u, estimate.state);
      estimate.pose_covariance += u * (covariances[k + 1] - covariances[k]);
      AddBridgeNoise(noise, span_s, u, estimate.pose_covariance);
    }
  }
  return estimates;
}

}  // namespace rivio::batch

#include "estimator/start/stationary_start.h"

#include <Eigen/Geometry>

#include "estimator/stationary_detector.h"
#include "estimator/track_errors.h"
#include "geometry/imu_signals.h"
#include "rivio/geometry/so3.h"

namespace rivio {
namespace {

/// What a vehicle at rest may still do, unseen in the images.
constexpr double kUnseenSpeedMps = 0.02;
constexpr double kUnseenTurnRad = 0.002;

/// Between the mean specific force and gravity. More is a bias that no filter would survive.
constexpr double kMaxGravityMismatchMps2 = 1.0;

/// What a vehicle rocks by on its legs.
constexpr double kRockingPx = 1.0;

constexpr int64_t kRestSearchStepNs = 250'000'000;

}  // namespace

std::optional<StationarySpan> FindStationarySpan(std::span<const TrackedFrame> frames,
                                                 std::span<const ImuSample> imu_log, const Rig& rig,
                                                 const EstimatorOptions& options) {
  const int64_t first_ns = frames.front().t_ns;
  StationarySpan rest{first_ns, first_ns, first_ns};
  const PixelScales scales(rig, options);
  StationaryDetector detector(scales.angle * kRockingPx, scales.noise * options.pixel_sigma_px);
  std::vector<ImuSample> readings;
  detector.Add(frames.front());
  for (const TrackedFrame& frame : frames.subspan(1)) {
    if (frame.t_ns - first_ns > StationaryDetector::kLookBackNs || !detector.Add(frame)) break;
    ImuBetween(imu_log, first_ns, frame.t_ns, readings);
    if (!IsSteady(readings, rig.imu_noise)) break;
    rest.to_ns = frame.t_ns;
  }
  if (rest.to_ns == first_ns) return std::nullopt;

  const int64_t earliest_ns = std::max(imu_log.front().t_ns, first_ns - kLongestRestBeforeNs);
  for (int64_t t_ns = first_ns - kRestSearchStepNs; t_ns >= earliest_ns;
       t_ns -= kRestSearchStepNs) {
    ImuBetween(imu_log, t_ns, rest.to_ns, readings);
    if (!IsSteady(readings, rig.imu_noise)) break;
    rest.from_ns = t_ns;
  }
  ImuBetween(imu_log, rest.from_ns, rest.to_ns, readings);
  const double force_mps2 = MeanReading(readings).accel_mps2.norm();
  if (std::abs(force_mps2 - kGravityMps2) > kMaxGravityMismatchMps2) return std::nullopt;
  return rest;
}

Eigen::Matrix3d LevelOrientation(const Eigen::Vector3d& up_i) {
  const double roll = std::atan2(up_i.y(), up_i.z());
  const double pitch = std::atan2(-up_i.x(), up_i.tail<2>().norm());
  return ExpSo3({0, pitch, 0}) * ExpSo3({roll, 0, 0});
}

FilterStart StationaryStart(const StationarySpan& rest, std::span<const ImuSample> imu_log,
                            const ImuNoise& noise) {
  std::vector<ImuSample> readings;
  ImuBetween(imu_log, rest.from_ns, rest.to_ns, readings);
  const ImuSample mean = MeanReading(readings);
  const double span_s = rest.span_s();
  NavState state;
  state.T_w_i.R = LevelOrientation(mean.accel_mps2);
  state.gyro_bias_radps = mean.gyro_radps;
  state.accel_bias_mps2 = mean.accel_mps2 - kGravityMps2 * mean.accel_mps2.normalized();

  FilterStart start =
      StartAt(rest.first_frame_ns, state,
              {.rotation_rad = kGaugeSigma,
               .position_m = kGaugeSigma,
               .velocity_mps = kUnseenSpeedMps,
               .gyro_bias_radps =
                   std::hypot(noise.gyro_density / std::sqrt(span_s), kUnseenTurnRad / span_s),
               .accel_bias_mps2 =
                   std::hypot(noise.accel_density / std::sqrt(span_s), kUnseenSpeedMps / span_s)});

  // At rest a level bias cannot be told from a tilt, so the two errors come together.
  Eigen::Matrix<double, kNavErrorSize, 2> together = decltype(together)::Zero();
  together.middleRows<3>(kAccelBiasError) = state.T_w_i.R.transpose().leftCols<2>();
  together.middleRows<3>(kRotationError) =
      Skew(Eigen::Vector3d::UnitZ()).leftCols<2>() / kGravityMps2;
  together *= kAccelBiasPriorMps2;
  start.covariance += together.lazyProduct(together.transpose());
  return start;
}

}  // namespace rivio

#include "estimator/init/stationary_start.h"

#include <Eigen/Geometry>

#include "estimator/stationary_detector.h"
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
constexpr double kRockingRad = 0.004;
constexpr double kRockingMps = 0.04;

constexpr int64_t kLongestRestBeforeNs = 2'000'000'000;
constexpr int64_t kRestSearchStepNs = 250'000'000;

ImuSample MeanReading(std::span<const ImuSample> readings) {
  ImuSample mean;
  for (const ImuSample& reading : readings) {
    mean.gyro_radps += reading.gyro_radps / static_cast<double>(readings.size());
    mean.accel_mps2 += reading.accel_mps2 / static_cast<double>(readings.size());
  }
  return mean;
}

/// Whether the angle and the velocity, integrated about the mean readings, stay near zero.
bool IsSteady(std::span<const ImuSample> readings) {
  const ImuSample mean = MeanReading(readings);
  Eigen::Vector3d angle_rad = Eigen::Vector3d::Zero();
  Eigen::Vector3d velocity_mps = Eigen::Vector3d::Zero();
  for (size_t i = 1; i < readings.size(); ++i) {
    const double dt_s = ToSeconds(readings[i].t_ns - readings[i - 1].t_ns);
    angle_rad += dt_s * (readings[i].gyro_radps - mean.gyro_radps);
    velocity_mps += dt_s * (readings[i].accel_mps2 - mean.accel_mps2);
    if (angle_rad.norm() > kRockingRad || velocity_mps.norm() > kRockingMps) return false;
  }
  return true;
}

}  // namespace

std::optional<StationarySpan> FindStationarySpan(std::span<const TrackedFrame> frames,
                                                 std::span<const ImuSample> imu_log,
                                                 double max_noise_px) {
  const int64_t first_ns = frames.front().t_ns;
  StationarySpan rest{first_ns, first_ns, first_ns};
  StationaryDetector detector(kRockingPx, max_noise_px);
  detector.Add(frames.front());
  for (const TrackedFrame& frame : frames.subspan(1)) {
    if (frame.t_ns - first_ns > StationaryDetector::kLookBackNs || !detector.Add(frame)) break;
    rest.to_ns = frame.t_ns;
  }
  if (rest.to_ns == first_ns) return std::nullopt;

  std::vector<ImuSample> readings;
  const int64_t earliest_ns = std::max(imu_log.front().t_ns, first_ns - kLongestRestBeforeNs);
  for (int64_t t_ns = first_ns - kRestSearchStepNs; t_ns >= earliest_ns;
       t_ns -= kRestSearchStepNs) {
    ImuBetween(imu_log, t_ns, rest.to_ns, readings);
    if (!IsSteady(readings)) break;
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

#include "init/rest_start.h"

#include <Eigen/Geometry>

#include "rivio/common/time.h"
#include "rivio/geometry/so3.h"
#include "stillness.h"
#include "tune.h"

namespace rivio {
namespace {

/// What a vehicle at rest may still do, unseen in the images.
const double kUnseenSpeedMps = Tune("RSV", 0.02);
const double kUnseenTurnRad = Tune("RST", 0.002);

/// Between the mean specific force and gravity. More is a bias that no filter would survive.
constexpr double kMaxGravityMismatchMps2 = 1.0;

ImuSample MeanReading(std::span<const TrackedFrame> frames, std::span<const ImuSample> imu_log) {
  std::vector<ImuSample> readings;
  ImuBetween(imu_log, frames.front().t_ns, frames.back().t_ns, readings);
  ImuSample mean;
  for (const ImuSample& reading : readings) {
    mean.gyro_radps += reading.gyro_radps / static_cast<double>(readings.size());
    mean.accel_mps2 += reading.accel_mps2 / static_cast<double>(readings.size());
  }
  return mean;
}

}  // namespace

std::span<const TrackedFrame> RestingFrames(std::span<const TrackedFrame> frames,
                                            std::span<const ImuSample> imu_log, double max_span_s,
                                            double max_noise_px) {
  StillnessDetector detector(max_noise_px);
  detector.Add(frames.front());
  size_t count = 1;
  while (count < frames.size() && detector.span_s() < max_span_s && detector.Add(frames[count])) {
    ++count;
  }
  const double force_mps2 = MeanReading(frames.first(count), imu_log).accel_mps2.norm();
  return frames.first(std::abs(force_mps2 - kGravityMps2) < kMaxGravityMismatchMps2 ? count : 1);
}

Eigen::Matrix3d LevelOrientation(const Eigen::Vector3d& up_i) {
  const double roll = std::atan2(up_i.y(), up_i.z());
  const double pitch = std::atan2(-up_i.x(), up_i.tail<2>().norm());
  return ExpSo3({0, pitch, 0}) * ExpSo3({roll, 0, 0});
}

FilterStart StartAtRest(std::span<const TrackedFrame> resting, std::span<const ImuSample> imu_log,
                        const ImuNoise& noise) {
  const ImuSample mean = MeanReading(resting, imu_log);
  const double span_s = ToSeconds(resting.back().t_ns - resting.front().t_ns);
  NavState state;
  state.T_w_i.R = LevelOrientation(mean.accel_mps2);
  state.gyro_bias_radps = mean.gyro_radps;
  state.accel_bias_mps2 = mean.accel_mps2 - kGravityMps2 * mean.accel_mps2.normalized();

  FilterStart start =
      StartAt(resting.front().t_ns, state,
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

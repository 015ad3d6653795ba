#include "pipeline/stages/perturbations.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "common/time.h"
#include "estimator/track_errors.h"
#include "geometry/frame_features.h"
#include "geometry/noise_figures.h"
#include "rivio/geometry/so3.h"
#include "simulation/noise.h"

namespace rivio {
namespace {

/// The IMU in the simulation of Wu et al.
constexpr ImuNoise kPaperImuNoise = {0.008, 0.0004, 0.019, 0.05};
constexpr StateSigmas kUnitStartError = {.rotation_rad = 1 / kDegreesPerRadian,
                                         .position_m = 0,
                                         .velocity_mps = 0.1,
                                         .gyro_bias_radps = 0.005,
                                         .accel_bias_mps2 = 0.1};
constexpr double kBlackoutPeriodS = 10;
/// Each period begins with this much light, so that blackouts never join or hide the start.
constexpr double kLightBeforeBlackoutS = 2;

struct BlackoutPhase {
  bool is_dark = false;
  uint64_t blackouts_passed = 0;
};

BlackoutPhase BlackoutPhaseAt(double since_start_s, double length_s, uint64_t seed) {
  if (length_s == 0 || since_start_s < 0) return {};
  const auto period = static_cast<uint64_t>(since_start_s / kBlackoutPeriodS);
  const double begins_s = NoiseStream(seed, NoiseUse::kBlackouts, period)
                              .Uniform(kLightBeforeBlackoutS, kBlackoutPeriodS - length_s);
  const double into_s = std::fmod(since_start_s, kBlackoutPeriodS) - begins_s;
  return {into_s >= 0 && into_s < length_s, period + (into_s >= 0 ? 1 : 0)};
}

}  // namespace

void VisitSettings(PerturbationSettings& settings, SettingVisitor& visitor) {
  visitor.Number("hardship.imu_noise", settings.imu_noise, 0, 100,
                 "Adds this many times the noise and bias walk of the paper's simulated IMU");
  visitor.Number("hardship.start_error", settings.start_error, 0, 30,
                 "Spoils the first state by this many times 1 deg of tilt, 0.1 m/s, 0.005 rad/s of "
                 "gyroscope bias and 0.1 m/s^2 of accelerometer bias");
  visitor.Number("hardship.yaw_sigma_deg", settings.yaw_sigma_deg, 0, 60,
                 "Makes the first yaw this uncertain");
  visitor.Number("hardship.track_loss", settings.track_loss, 0, 1,
                 "Removes this share of the tracks");
  visitor.Number("hardship.pixel_noise_px", settings.pixel_noise_px, 0, 50,
                 "Adds this much noise to every observation");
  visitor.Number("hardship.blackout_s", settings.blackout_s, 0,
                 kBlackoutPeriodS - kLightBeforeBlackoutS,
                 "Blinds the cameras for this long, once in every 10 s");
}

Perturbations::Perturbations(const PerturbationSettings& settings, uint64_t seed,
                             EstimatorInput input)
    : settings_(settings), seed_(seed), input_(std::move(input)) {
  if (settings.imu_noise > 0) AddImuNoise();
  if (settings.start_error > 0) AddStartError();
  if (settings.yaw_sigma_deg > 0) AddYawUncertainty();
  if (settings.pixel_noise_px > 0) DeclarePixelNoise();
}

void Perturbations::AddImuNoise() {
  const double level = settings_.imu_noise;
  imu_.assign(input_.imu.begin(), input_.imu.end());
  input_.imu = imu_;
  NoiseStream random(seed_, NoiseUse::kAddedImuNoise);
  Eigen::Vector3d gyro_bias = Eigen::Vector3d::Zero();
  Eigen::Vector3d accel_bias = Eigen::Vector3d::Zero();
  for (size_t i = 1; i < imu_.size(); ++i) {
    const double root_step = std::sqrt(ToSeconds(imu_[i].t_ns - imu_[i - 1].t_ns));
    // The start knows the biases as they were recorded, so the walk sets out from there.
    if (imu_[i].t_ns > input_.start.t_ns) {
      gyro_bias += level * kPaperImuNoise.gyro_walk * root_step * random.Normal3();
      accel_bias += level * kPaperImuNoise.accel_walk * root_step * random.Normal3();
    }
    // Integration weighs a sample by half of the time between its neighbours.
    const int64_t next_ns = imu_[std::min(i + 1, imu_.size() - 1)].t_ns;
    const double white = level / std::sqrt(0.5 * ToSeconds(next_ns - imu_[i - 1].t_ns));
    imu_[i].gyro_radps += gyro_bias + white * kPaperImuNoise.gyro_density * random.Normal3();
    imu_[i].accel_mps2 += accel_bias + white * kPaperImuNoise.accel_density * random.Normal3();
  }

  // The allowances for a real sensor are due to the recorded noise, and not to the added one.
  EstimatorOptions& options = input_.options;
  ImuNoise& noise = input_.rig.imu_noise;
  noise = WithAddedNoise(AssumedImuNoise(noise, options));
  options.gyro_noise_scale = options.gyro_walk_scale = 1;
  options.accel_noise_scale = options.accel_walk_scale = 1;
}

ImuNoise Perturbations::WithAddedNoise(ImuNoise noise) const {
  for (const auto figure : kNoiseFigures)
    noise.*figure = std::hypot(noise.*figure, settings_.imu_noise * kPaperImuNoise.*figure);
  return noise;
}

bool Perturbations::IsDark(int64_t t_ns) const {
  return BlackoutPhaseAt(ToSeconds(t_ns - input_.start.t_ns), settings_.blackout_s, seed_).is_dark;
}

/// Yaw and position define the world, so they can have no error that a score would show.
void Perturbations::AddStartError() {
  const Matrix15d unit = StartAt(0, {}, kUnitStartError).covariance;
  NoiseStream random(seed_, NoiseUse::kStartError);
  Vector15d error = Vector15d::Zero();
  for (int i = 0; i < kNavErrorSize; ++i) {
    if (i == kRotationError + 2) continue;
    const double sigma = settings_.start_error * std::sqrt(unit(i, i));
    error[i] = sigma * random.Normal2().x();
    input_.start.covariance(i, i) += sigma * sigma;
  }
  NavState& state = input_.start.state;
  state.T_w_i.R = ExpSo3(error.segment<3>(kRotationError)) * state.T_w_i.R;
  state.v_w_mps += error.segment<3>(kVelocityError);
  state.gyro_bias_radps += error.segment<3>(kGyroBiasError);
  state.accel_bias_mps2 += error.segment<3>(kAccelBiasError);
}

/// The yaw is about the first position, wherever the origin lies.
void Perturbations::AddYawUncertainty() {
  const double sigma_rad = settings_.yaw_sigma_deg / kDegreesPerRadian;
  const Pose T_w_first{Eigen::Matrix3d::Identity(), input_.start.state.T_w_i.p};
  input_.start.covariance =
      WithUnobservableUncertainty(Transformed(T_w_first.Inverse(), input_.start), sigma_rad, 0)
          .covariance;
  const double yaw_rad = sigma_rad * NoiseStream(seed_, NoiseUse::kYawError).Normal2().x();
  T_drawn_w_ = Pose{ExpSo3({0, 0, yaw_rad}), T_w_first.p} * T_w_first.Inverse();
}

void Perturbations::DeclarePixelNoise() {
  const double added_px = settings_.pixel_noise_px;
  EstimatorOptions& options = input_.options;
  pixel_sigma_px_ = added_px * PixelScales(input_.rig, options).noise;
  options.pixel_sigma_px = std::hypot(options.pixel_sigma_px, added_px);
  options.max_track_sigma_px =
      std::hypot(options.max_track_sigma_px, WithExactNoise({}, added_px).max_track_sigma_px);
  for (StartPoint& point : input_.start.points) {
    point.sigma_px = std::hypot(point.sigma_px, pixel_sigma_px_);
  }
}

const TrackedFrame& Perturbations::Apply(const TrackedFrame& frame) {
  if (settings_.track_loss == 0 && pixel_sigma_px_ == 0 && settings_.blackout_s == 0) return frame;
  frame_.t_ns = frame.t_ns;
  frame_.observations.clear();
  const BlackoutPhase phase =
      BlackoutPhaseAt(ToSeconds(frame.t_ns - input_.start.t_ns), settings_.blackout_s, seed_);
  if (phase.is_dark) return frame_;

  NoiseStream random(seed_, NoiseUse::kAddedPixelNoise, static_cast<uint64_t>(frame.t_ns));
  for (Observation observation : frame.observations) {
    if (pixel_sigma_px_ > 0) {
      const Eigen::Vector2d noise_px = pixel_sigma_px_ * random.Normal2();
      observation.u_px += static_cast<float>(noise_px.x());
      observation.v_px += static_cast<float>(noise_px.y());
    }
    const auto id = static_cast<uint64_t>(observation.track_id);
    if (NoiseStream(seed_, NoiseUse::kTrackLoss, id).Uniform(0, 1) < settings_.track_loss) continue;
    // No tracker follows a feature through the dark, so each comes back as a new track.
    constexpr int kFirstUnusedBit = 44;
    observation.track_id = static_cast<int64_t>(id ^ (phase.blackouts_passed << kFirstUnusedBit));
    frame_.observations.push_back(observation);
  }
  if (!std::ranges::is_sorted(frame_.observations, {}, ObservationOrder)) {
    std::ranges::sort(frame_.observations, {}, ObservationOrder);
  }
  return frame_;
}

PoseErrorFunction Perturbations::PoseErrorOf(std::shared_ptr<const ErrorModel> model) const {
  return
      [model = std::move(model), T_drawn_w = T_drawn_w_](const Pose& truth, const Pose& estimate) {
        return model->PoseError(T_drawn_w * truth, estimate);
      };
}

}  // namespace rivio

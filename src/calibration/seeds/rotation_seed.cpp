#include "calibration/seeds/rotation_seed.h"

#include <cmath>

namespace rivio {
namespace {

std::vector<ImageTurn> Joined(const std::vector<std::vector<ImageTurn>>& stretches) {
  std::vector<ImageTurn> all;
  for (const std::vector<ImageTurn>& turns : stretches)
    all.insert(all.end(), turns.begin(), turns.end());
  return all;
}

/// Turns the cameras together about the first.
void TurnCameras(const Eigen::Matrix3d& R_i_c, Rig& rig) {
  const Pose& first = rig.cameras.front().T_i_c;
  const Pose T_new_old = Pose{R_i_c, first.p} * first.Inverse();
  for (RigCamera& camera : rig.cameras) camera.T_i_c = T_new_old * camera.T_i_c;
}

std::optional<Eigen::Matrix3d> LeftHandedFit(std::vector<ImageTurn> turns,
                                             std::span<const ImuSample> imu,
                                             const RotationFit& fit) {
  // Turns about two axes fit either hand, so the other must leave a fraction of the misfit.
  constexpr double kClearRatio = 3;
  constexpr double kLeastMisfit = 0.002;
  for (ImageTurn& turn : turns) turn.rate_radps *= -1;
  const RotationFit other = FitRotations(turns, imu, fit.R_i_c);
  if (!other.correlates() ||
      kClearRatio * (1 - other.check.correlation + kLeastMisfit) > 1 - fit.check.correlation)
    return std::nullopt;
  return other.R_i_c;
}

}  // namespace

std::vector<std::vector<ImageTurn>> TurnsOf(const StretchTracks& tracks, const Camera& model) {
  std::vector<std::vector<ImageTurn>> turns;
  for (const std::vector<TrackedFrame>& frames : tracks) {
    ImageTurnMeter meter(model);
    for (const TrackedFrame& frame : frames) meter.Add(frame, 0);
    turns.push_back(meter.turns());
  }
  return turns;
}

RotationSeed SeedByRotation(const StretchTracks& tracks, std::span<const ImuSample> imu,
                            const Rig& rig, bool extrinsics_are_assumed) {
  // The batch model mends a focal length that is nearer than this, and a scale beyond the second is
  // no lens's fault.
  constexpr double kNearRatio = 1.15;
  constexpr double kFarthestRatio = 8;
  constexpr int kMostRounds = 5;
  RotationSeed seed = {{rig}, {}, {}};
  Rig& guess = seed.guess.rig;
  const Eigen::Matrix3d& given_R_i_c = rig.cameras.front().T_i_c.R;
  std::vector<std::vector<ImageTurn>> turns;
  for (int round = 0;; ++round) {
    turns = TurnsOf(tracks, guess.cameras.front().model);
    seed.fit = FitRotations(Joined(turns), imu, given_R_i_c);
    const double log_scale = std::abs(std::log(seed.fit.check.gyro_scale));
    if (round == kMostRounds || !seed.fit.correlates() || seed.fit.seems_stabilised() ||
        log_scale < std::log(kNearRatio) || log_scale > std::log(kFarthestRatio))
      break;
    for (RigCamera& camera : guess.cameras)
      camera.model.intrinsics.head<2>() /= seed.fit.check.gyro_scale;
  }
  seed.left_handed_R_i_c = LeftHandedFit(Joined(turns), imu, seed.fit);

  const RotationVerdict verdict = seed.fit.check.verdict;
  if (verdict == RotationVerdict::kInvertedExtrinsic && !extrinsics_are_assumed) {
    for (RigCamera& camera : guess.cameras) camera.T_i_c = camera.T_i_c.Inverse();
  } else if (verdict == RotationVerdict::kWrongExtrinsic || extrinsics_are_assumed) {
    TurnCameras(seed.fit.R_i_c, guess);
  }
  const Eigen::Matrix3d& R_i_c = guess.cameras.front().T_i_c.R;
  batch::ClockKnots& clock = seed.guess.clock = {{}, {}};
  for (size_t i = 0; i < turns.size(); ++i) {
    const RotationFit fit = turns.size() == 1 ? seed.fit : FitRotations(turns[i], imu, R_i_c);
    if (!fit.correlates()) continue;
    clock.stamps_ns.push_back(tracks[i][tracks[i].size() / 2].t_ns);
    clock.offsets_s.push_back(fit.shift_is_clear ? fit.check.time_shift_s : 0);
    if (clock.stamps_ns.size() == 1)
      seed.guess.gyro_bias_radps = GyroBiasOf(turns[i], imu, R_i_c, clock.offsets_s[0]);
  }
  if (!clock.stamps_ns.empty()) return seed;
  clock = {};
  seed.guess.gyro_bias_radps = GyroBiasOf(Joined(turns), imu, R_i_c, 0);
  return seed;
}

}  // namespace rivio

#pragma once

#include <functional>
#include <optional>

#include "calibration/departures.h"
#include "calibration/seeds/rig_seed.h"

namespace rivio {

/// Where a fit sets out. It may be far from the given calibration.
struct RigGuess {
  Rig rig;
  batch::ClockKnots clock = {};
  Eigen::Vector3d gyro_bias_radps = Eigen::Vector3d::Zero();
};

struct RigFitOptions {
  /// Groups that are known to depart, such as those that no file gives.
  GroupWidths least_widths = GroupWidths();
  /// What a departure must add to the log of the evidence. Five is "very strong".
  double log_odds = 6;
  /// Errors that follow the motion are absorbed by the parameters, and show in no scatter. The test
  /// allows for them with this factor on every variance.
  double unseen_dispersion = 4;
  /// It stops at the first test, and its values are not to be used.
  bool only_tests = false;
  /// All but the clock is held as it is given.
  bool only_clock = false;
  std::function<void()> on_step = [] {};
};

/// The batch model's account of a rig.
struct RigFit {
  /// It has the given calibration but for the groups that depart.
  batch::Graph graph;
  batch::RigParameters rig;
  SeededScale scale;
  GroupWidths widths = GroupWidths();
  Eigen::VectorXd sigmas = {};  ///< Of the parameters that depart.
  /// For each parameter, whether the motion would have shown a gross error in it.
  Eigen::ArrayX<bool> is_determined = {};
  /// Whether the tracks fit as a tracker's do. If not, nothing else in it means anything.
  bool is_sound = false;
  ImuNoise imu_noise = {};  ///< From what no state explains.
};

/// Fits every group of `input.rig` to the tracks and the IMU, and tests which of them depart.
/// Nothing if the tracks are too few for a solution.
std::optional<RigFit> FitRig(const EstimatorInput& input, const StretchTracks& tracks,
                             const RigGuess& guess, const RigFitOptions& options);

}  // namespace rivio

#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "rivio/estimator/options.h"
#include "rivio/estimator/start.h"
#include "rivio/geometry/measurements.h"
#include "rivio/geometry/rig.h"

namespace rivio {

struct Initialisation {
  FilterStart start;
  std::string method;       ///< "rest" or "motion".
  double look_ahead_s = 0;  ///< How much data after `start.t_ns` went into it.
  /// The frames seen so far, from `start.t_ns` on. Filters take these first.
  std::vector<TrackedFrame> frames;
  /// Over the scale, from the best stretch of a start in motion. One if it never showed.
  double scale_sigma = 0;
};

/// Finds a first state from tracks and IMU readings alone, at rest or in motion.
class Initialiser {
 public:
  /// `imu_log` must outlive the initialiser.
  Initialiser(Rig rig, const EstimatorOptions& options, std::span<const ImuSample> imu_log);

  /// Give it frames in order until it returns a result.
  std::optional<Initialisation> AddFrame(TrackedFrame frame);

  /// A last attempt, with what there is, when the frames have run out.
  std::optional<Initialisation> Finish();

  /// Why there is no result yet, for the user.
  const std::string& obstacle() const { return obstacle_; }

 private:
  std::optional<Initialisation> Attempt(bool last);
  void SeekSeed();
  std::optional<Initialisation> StartFromSeed(bool may_wait);

  Rig rig_;
  EstimatorOptions options_;
  std::span<const ImuSample> imu_log_;
  std::vector<TrackedFrame> frames_;
  double next_attempt_s_ = 0;  ///< How long `frames_` must be before it is worth trying again.
  std::optional<FilterStart> seed_;  ///< At the stretch of `frames_` that shows the scale best.
  double seed_scale_sigma_ = 0;
  std::string obstacle_ = "there are no frames";
};

}  // namespace rivio

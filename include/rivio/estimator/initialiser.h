#pragma once

#include <memory>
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

/// Finds a first state from tracks and IMU readings alone, at rest or in motion. In motion it
/// looks ahead until it knows the scale well, or with `EstimatorOptions::online` until that shows.
class Initialiser {
 public:
  /// `imu` are the samples so far, which may be a whole log.
  Initialiser(Rig rig, const EstimatorOptions& options, std::span<const ImuSample> imu = {});
  ~Initialiser();
  Initialiser(Initialiser&&) noexcept;
  Initialiser& operator=(Initialiser&&) noexcept;

  /// Takes samples in time order, ahead of the frames that they belong to.
  void AddImu(std::span<const ImuSample> samples);

  /// Give it frames in order until it returns a result.
  std::optional<Initialisation> AddFrame(TrackedFrame frame);

  /// A last attempt, with what there is, when the frames have run out.
  std::optional<Initialisation> Finish();

  /// Why there is no result yet, for the user.
  const std::string& obstacle() const;

  /// No result will lie before this.
  int64_t earliest_start_ns() const;

 private:
  class Search;
  std::unique_ptr<Search> search_;
};

}  // namespace rivio

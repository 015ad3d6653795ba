#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "rivio/evaluation/consistency.h"

namespace rivio {

/// Means of NEES and root mean squares of unaligned errors, over runs and perhaps over time.
struct EnsembleSummary {
  double nees_orientation = 0;
  double nees_pose = 0;
  double rms_orientation_deg = 0;
  double rms_position_m = 0;
  std::optional<double> nees_position = {};  ///< Older reports lack it.
};

struct EnsemblePoint {
  double t_s = 0;  ///< Since the start.
  EnsembleSummary over_runs;
};

struct FailedRun {
  int run = 0;
  double t_s = 0;
  std::string reason;
};

/// One filter over all runs. A failed run counts in the figures up to its failure, and a
/// summary is absent where no run got that far.
struct FilterEnsemble {
  std::string filter;
  bool is_batch = false;  ///< It is no filter: each of its poses rests on the whole run.
  std::optional<EnsembleSummary> overall;
  std::optional<EnsembleSummary> first_quarter;
  std::optional<EnsembleSummary> last_quarter;
  std::vector<EnsemblePoint> over_time;                 ///< At most 200 points, evenly spread.
  std::vector<std::optional<EnsembleSummary>> per_run;  ///< Each over its whole time.
  std::vector<FailedRun> failures;
};

struct MonteCarloResult {
  std::string scenario;  ///< Its name.
  int runs = 0;
  double duration_s = 0;
  uint64_t seed = 0;
  NeesBand orientation_band;  ///< 95%, for the mean over the runs at one instant.
  NeesBand pose_band;
  std::vector<FilterEnsemble> filters;
  std::vector<Eigen::Vector3d> path_m;  ///< The true path, thinned for a plot.
  std::vector<Eigen::Vector3d> landmarks_m;
};

/// Sums one filter's errors over runs that share their frame times.
class EnsembleAccumulator {
 public:
  explicit EnsembleAccumulator(std::vector<double> frame_times_s);

  /// One entry for each frame from the first; a failed run has fewer. The order of the runs
  /// decides the rounding.
  void AddRun(std::span<const PoseConsistency> run);

  /// Leaves `filter` and `failures` empty.
  FilterEnsemble Result() const;

 private:
  struct Sums {
    int poses = 0;
    int poses_with_nees = 0;
    double nees_orientation = 0;
    double nees_position = 0;
    double nees_pose = 0;
    double orientation_deg2 = 0;
    double position_m2 = 0;

    void Add(const PoseConsistency& pose);
  };

  static std::optional<EnsembleSummary> Mean(std::span<const Sums> parts);

  std::vector<double> frame_times_s_;
  std::vector<Sums> sums_;  ///< For each frame.
  std::vector<std::optional<EnsembleSummary>> per_run_;
};

}  // namespace rivio

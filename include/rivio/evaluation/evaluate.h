#pragma once

#include <optional>
#include <string>
#include <vector>

#include "rivio/evaluation/alignment.h"
#include "rivio/evaluation/association.h"
#include "rivio/evaluation/metrics.h"

namespace rivio {

/// The defaults are the rules of evo, but for `as_evo`.
struct EvaluationOptions {
  AssociationOptions association;
  AlignmentOptions alignment;
  /// Fits a time offset too, within `max_time_offset_s` of the association's.
  bool estimate_time_offset = false;
  double max_time_offset_s = 1;
  std::vector<RpeSpec> rpe = {RpeSpec{}};
  /// As evo does, lets RPE pairs span holes, and aligns a straight path by its positions alone.
  bool as_evo = false;
  /// The distances for Metrics::within. Control points get 0.01, 0.1 and 1 m if there are none.
  std::vector<double> within_m = {};
};

/// How much of the estimate could be scored.
struct Overlap {
  int64_t reference_poses = 0;
  int64_t estimate_poses = 0;
  /// Of the estimate's poses, those inside the reference's span and outside its holes.
  double share = 0;
  int holes = 0;             ///< In the reference, between the first match and the last.
  double path_length_m = 0;  ///< Along the matched reference poses, holes left out.
  /// Of the reference's poses, those that the estimate covers: 1 unless it starts late, ends early
  /// or pauses for over a second. Absent in reports from before it was measured.
  std::optional<double> reference_share = {};
  int64_t first_ns = 0;  ///< Of the matches.
  int64_t last_ns = 0;
};

/// The absolute error of one matched pose. Positions are in the reference's world.
struct AbsoluteError {
  int64_t t_ns = 0;
  size_t estimate_index = 0;
  int holes_before = 0;  ///< A plot breaks its line where this changes.
  Eigen::Vector3d reference_m = Eigen::Vector3d::Zero();
  Eigen::Vector3d aligned_m = Eigen::Vector3d::Zero();
  double translation_m = 0;
  std::optional<double> rotation_deg;
};

struct Evaluation {
  Metrics metrics;
  Alignment alignment;
  double time_offset_s = 0;  ///< Given or estimated; added to the estimate's stamps.
  Overlap overlap;
  std::vector<AbsoluteError> errors;  ///< One for each match.
  std::vector<std::string> warnings;
  bool is_aligned_by_orientations = false;  ///< About what the positions leave free.
};

/// Associates, aligns and takes APE and RPE. Throws InputError, giving both time ranges, when too
/// few poses match.
Evaluation Evaluate(const Trajectory& reference, const Trajectory& estimate,
                    const EvaluationOptions& options = {});

/// When the position was farthest off, counted from `start_ns`. Absent if no position was scored.
std::optional<double> LargestErrorAfterS(const Evaluation& evaluation, int64_t start_ns);

}  // namespace rivio
